using System.Runtime.InteropServices;
using SoapySDRSharp;
using Testbed.Soapy;

namespace Testbed.Hardware.Tests.Native;

[Collection(nameof(Alone))]
public sealed partial class LeakTests
{
    [Fact]
    public void A_thousand_cycles_of_open_stream_and_close_leak_no_native_memory()
    {
        NativeSoapy.Require();
        const int Rounds = 10, Cycles = 100;
        List<(long Heap, long Resident)> usage = [];
        for (var round = 0; round <= Rounds; round++)
        {
            for (var cycle = 0; cycle < Cycles; cycle++)
            {
                Cycle();
            }

            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            var heap = mallinfo2();
            usage.Add(((long)(heap.InUse + heap.Mapped), Environment.WorkingSet));
        }

        // The compiler and the collectors take memory now and then. A leak takes it in every round, and the smallest block has 32 bytes.
        var growth = usage.Zip(usage.Skip(1), (before, after) => (Heap: after.Heap - before.Heap, Resident: after.Resident - before.Resident)).ToList();
        TestContext.Current.TestOutputHelper!.WriteLine($"Growth of heap and resident memory by round: {string.Join(' ', growth)}");
        Assert.InRange(growth.Select(round => round.Heap).Order().ElementAt(Rounds / 4), long.MinValue, 16 * Cycles);
        Assert.InRange(growth.Select(round => round.Resident).Order().ElementAt(Rounds / 4), long.MinValue, 4096 * Cycles);
    }

    private static void Cycle()
    {
        Assert.NotEmpty(SoapyLibrary.ListDrivers());
        using var device = SoapyDevice.Open(Assert.Single(SoapyDevice.Enumerate(Kwargs.Parse("driver=testbed"))));
        DeviceProbe.Describe(device);
        device.GetSettingInfo();
        BindingTests.Exercise(device);
        Assert.Throws<SoapyException>(() => device.ReadSensor("none"));

        using var receive = device.SetupStream(Direction.Rx, [0, 1], Kwargs.Parse("a=b"));
        using var transmit = device.SetupStream(Direction.Tx, [0]);
        var (samples, flags, timeNs) = (new float[400], StreamFlags.EndBurst, 0L);
        Assert.Equal((0, 0), (receive.Activate(), transmit.Activate()));
        Assert.InRange(transmit.Write(samples, 0, 200, ref flags, 0, 10_000_000), 1, 200);
        Assert.True(receive.Read(samples, 0, 100, ref flags, ref timeNs, 10_000_000) is > 0 or StreamError.Overflow);
    }

    [LibraryImport("libc")]
    private static partial HeapUse mallinfo2();

    /// <summary>The fields of glibc's mallinfo2 that count bytes in use.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 80)]
    private readonly struct HeapUse
    {
        [FieldOffset(32)]
        public readonly ulong Mapped;

        [FieldOffset(56)]
        public readonly ulong InUse;
    }
}
