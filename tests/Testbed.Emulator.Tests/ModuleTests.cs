using SoapyLoopback;
using SoapySDRSharp;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Scenes;
using Testbed.Emulator.Tests.Rig;

namespace Testbed.Emulator.Tests;

/// <summary>The managed half of the SoapySDR module, and the wall clock that it runs on.</summary>
public class ModuleTests
{
    private readonly OpenScenes scenes = new((_, _) => { });

    [Fact]
    public void Devices_of_one_experiment_share_an_air_that_ends_with_the_last_of_them()
    {
        using var folder = new TempFolder();
        var found = scenes.Find(Kwargs.Parse($"experiment={folder.Write("e.toml", Bench.Pair)},profile=b210,seed=7,faults=unlocked-lo@user0;spur:size=5,set=user.count=2"));

        IDevice[] devices = [.. found.Select(scenes.Open)];
        devices[0].WriteSetting("cabling", "terminated");

        Assert.Equal(["rx0", "user0", "user1"], found.Select(args => args["node"]));
        Assert.Equal(["terminated", "sim-b210-7-1", "wall"], [devices[1].ReadSetting("cabling"), devices[1].HardwareInfo["serial"], devices[1].HardwareInfo["time"]]);
        Assert.Equal(["true", "false", "true"], devices.Select(device => device.ReadSensor(Direction.Tx, 0, "lo_locked")));
        Assert.Equal([1, 1, 0], devices.Select(device =>
        {
            scenes.Close(device);
            return scenes.Count;
        }));
    }

    [Theory]
    [InlineData("profile=usrp", "Choose from: ideal")]
    [InlineData("seed=x", "whole number")]
    [InlineData("node=desk", "no node \"desk\"")]
    [InlineData("experiment=absent.toml", "absent.toml")]
    public void Bad_arguments_are_found_so_that_opening_them_gives_the_reason(string args, string reason)
    {
        var found = Assert.Single(scenes.Find(Kwargs.Parse($"driver=testbed,{args}")));

        Assert.Contains(reason, Assert.Throws<InputException>(() => scenes.Open(found)).Message);
        Assert.Empty(scenes.Find(Kwargs.Parse(args)));
        Assert.Equal(0, scenes.Count);
    }

    [Fact]
    public unsafe void Sixteen_bit_samples_come_back_through_the_loopback_at_their_scale()
    {
        using var device = new EmulatedAir(Scene.Loopback(RadioProfile.Ideal), Pacing.Virtual).Open("loopback");
        using FormattedStream rx = new(device, Direction.Rx, "CS16", [1]), tx = new(device, Direction.Tx, "CS16", [1]);
        short[] sent = [.. Enumerable.Range(0, 200).Select(i => (short)(short.MaxValue - (i * 329)))], got = new short[200];
        var (flags, timeNs) = (Station.Whole, device.GetHardwareTime() + 5_000_000);
        tx.Stream.Activate();
        rx.Stream.Activate(StreamFlags.HasTime, timeNs);

        fixed (short* from = sent, to = got)
        {
            Assert.Equal(100, tx.Write([(nint)from], 100, ref flags, timeNs, 0));
            for (var done = 0; done < 100;)
            {
                done += rx.Read([(nint)(to + (2 * done))], 100 - done, ref flags, ref timeNs, 0);
            }
        }

        Assert.All(sent.Zip(got), pair => Assert.InRange(pair.Second - pair.First, -40, 40));
        Assert.Throws<SoapyException>(() => new FormattedStream(device, Direction.Rx, "CS12", [0]));
    }

    [Fact]
    public void On_the_wall_clock_no_sample_comes_before_its_time_and_a_reader_that_falls_behind_overflows()
    {
        var air = new EmulatedAir(Scene.Loopback(RadioProfile.B210) with { BufferSeconds = 0.01 }, Pacing.Wall);
        using var device = air.Open("loopback");
        var station = new Station(device, [0]);
        var buffer = new IqBuffer(1, 100_000);

        station.Rx.Activate(StreamFlags.HasTime, station.Ns(station.Now + 1_000_000_000));
        var early = station.Read(buffer, timeoutUs: 1000);
        station.Rx.Activate();
        Thread.Sleep(30);

        Assert.Equal(StreamError.Timeout, early.Result);
        Assert.Equal([10_000, StreamError.Overflow], [station.Read(buffer).Result, station.Read(buffer).Result]);
        Assert.True(station.Read(buffer).Result > 0 && station.Next <= station.Now + 100);
    }

    [Fact]
    public async Task Stopping_a_stream_frees_a_thread_that_waits_in_a_read()
    {
        using var device = new EmulatedAir(Scene.Loopback(RadioProfile.Ideal), Pacing.Wall).Open("loopback");
        var station = new Station(device, [0]);
        station.Rx.Deactivate();

        var read = Task.Run(() => station.Read(new(1, 100), timeoutUs: long.MaxValue));
        while (!read.IsCompleted)
        {
            station.Rx.Deactivate();
            await Task.Delay(5);
        }

        Assert.Equal(StreamError.Timeout, (await read).Result);
    }
}
