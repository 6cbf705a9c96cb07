using System.Text.Json.Nodes;
using SoapySDRSharp;

namespace Testbed.Hardware.Tests.Native;

/// <summary>The module as programs that we did not write see it.</summary>
public sealed class OtherProgramTests
{
    private const string DebianPython = "/usr/bin/python3";

    public OtherProgramTests() => NativeSoapy.Require();

    [Fact]
    public void SoapySDRUtil_probes_it()
    {
        var probe = Run(NativeSoapy.Program("SoapySDRUtil"), "--probe=driver=testbed,profile=limesdr");
        Assert.All(["driver=testbed", "Channels: 2 Rx, 2 Tx", "Antennas: LNAH, LNAL, LNAW", "Timestamps: YES"], fact => Assert.Contains(fact, probe));
    }

    [Fact]
    public void Python_hears_the_tone_that_it_sends()
    {
        var heard = Python("""
            device = SoapySDR.Device("driver=testbed")
            streams = []
            for direction in (SOAPY_SDR_RX, SOAPY_SDR_TX):
                device.setSampleRate(direction, 0, 100e3)
                device.setFrequency(direction, 0, 1e9)
                streams.append(device.setupStream(direction, SOAPY_SDR_CF32, [0]))
            rx, tx = streams
            tone = (0.25 * np.exp(2j * np.pi * np.arange(1 << 19) / 16)).astype(np.complex64)
            device.activateStream(tx)
            start, sent = device.getHardwareTime() + 200_000_000, 0
            while sent < len(tone):
                result = device.writeStream(tx, [tone[sent:]], len(tone) - sent, SOAPY_SDR_HAS_TIME, start + sent * 10_000, 1_000_000)
                assert result.ret > 0, result
                sent += result.ret
            device.activateStream(rx)
            block = np.zeros(256, np.complex64)
            while (result := device.readStream(rx, [block], 256, timeoutUs=1_000_000)).ret != 256 or abs(block).min() < 0.2:
                assert result.timeNs < start + len(tone) * 10_000, "the tone never came"
            print(json.dumps([int(abs(np.fft.fft(block)).argmax()), float(abs(block).mean())]))
            """);
        Assert.Equal(16, (int)heard[0]!);
        Assert.Equal(0.25, (double)heard[1]!, 0.01);
    }

    [Fact]
    public void Ticks_and_nanoseconds_convert_as_in_SoapySDR_itself()
    {
        var cases = Python("""
            random = np.random.default_rng(1)
            cases = [(int(random.integers(-10**14, 10**14)), rate) for rate in (1e6, 30.72e6, 52e6 / 3, 999999.98) for _ in range(50)]
            print(json.dumps([[n, rate, SoapySDR.ticksToTimeNs(n, rate), SoapySDR.timeNsToTicks(n, rate)] for n, rate in cases]))
            """);
        Assert.All(cases, row => Assert.Equal(
            ((long)row![2]!, (long)row[3]!), (SoapyTime.TicksToNs((long)row[0]!, (double)row[1]!), SoapyTime.NsToTicks((long)row[0]!, (double)row[1]!))));
    }

    private static JsonArray Python(string script)
    {
        Assert.SkipUnless(File.Exists(DebianPython), $"{DebianPython} is not installed.");
        var output = Run(DebianPython, "-c", $"""
            try:
                import json, numpy as np, SoapySDR
                from SoapySDR import *
            except ImportError:
                raise SystemExit(print("null"))
            {script}
            """);
        Assert.SkipWhen(output.Trim() == "null", "python3-soapysdr or python3-numpy is not installed.");
        return JsonNode.Parse(output)!.AsArray();
    }

    private static string Run(string program, params string[] args) => ChildProcess.Run(new(program, args)).Succeeded().Out;
}
