using Serilog.Core;
using Testbed.Captures;
using Testbed.Dsp;
using Testbed.Emulator;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Scenes;
using Testbed.Hardware.Tests.Native;
using Testbed.Radio;
using Testbed.Soapy;

namespace Testbed.Hardware.Tests.Contract;

public abstract class InProcess(string profile) : RadioContract
{
    private protected override IRadio Open() =>
        new SoapyRadio(new EmulatedAir(Scene.Loopback(RadioProfile.All.Single(each => each.Name == profile)), Pacing.Virtual).Open("loopback"), "radio", Logger.None);
}

public sealed class InProcessIdeal() : InProcess("ideal");

public sealed class InProcessB210() : InProcess("b210");

public sealed class InProcessLimeSdr() : InProcess("limesdr");

/// <summary>Each profile is a device of its own, so these classes may run side by side.</summary>
public abstract class ThroughModule(string profile) : RadioContract
{
    private protected override IRadio Open()
    {
        NativeSoapy.Require();
        return SoapyRadios.Open($"driver=testbed,profile={profile},seed=100", "radio", Logger.None);
    }
}

public sealed class ModuleIdeal() : ThroughModule("ideal");

public sealed class ModuleB210() : ThroughModule("b210");

public sealed class ModuleLimeSdr() : ThroughModule("limesdr");

public abstract class ThroughServer(SoapyServer server, string args) : RadioContract, IClassFixture<SoapyServer>
{
    private protected override IRadio Open() => SoapyRadios.Open($"{server.Start()},{args}", "radio", Logger.None);
}

public sealed class RemoteB210OverUdp(SoapyServer server) : ThroughServer(server, "remote:profile=b210,remote:prot=udp");

public sealed class RemoteLimeSdrOverTcp(SoapyServer server) : ThroughServer(server, "remote:profile=limesdr,remote:prot=tcp");

public sealed class Replayed : ReceiveContract, IDisposable
{
    private readonly TempFolder folder = new();

    public Replayed()
    {
        var noise = new IqBuffer(2, 20_000);
        new SeededRandom(1, "noise").FillGaussian(noise.All, 0.1f);
        using var recorder = new SigmfRecorder(folder["noise"], new(2, RateHz, Chain.FrequencyHz) { Lossless = true, QueueBytes = 1 << 20 });
        recorder.Write(noise, 0, noise.Length, 123_456);
    }

    public void Dispose() => folder.Dispose();

    private protected override IRadio Open() => new CaptureRadio(Capture.Open(folder.Path));
}
