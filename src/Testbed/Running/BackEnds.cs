using SoapySDRSharp;
using Testbed.Control;
using Testbed.Control.Rig;
using Testbed.Emulator;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Radio;
using Testbed.Soapy;

namespace Testbed.Running;

/// <summary>
/// Reads every key of an experiment, and picks each node's back end: SoapySDR where it names a device, and the emulator
/// where not.
/// </summary>
internal sealed class BackEnds : IDisposable
{
    private readonly ExperimentDocument document;
    private DirectoryInfo? moduleFolder;

    public BackEnds(ExperimentDocument document, bool isCalibrating = false)
    {
        ArgumentNullException.ThrowIfNull(document);
        this.document = document;
        Experiment = document.ReadExperiment();
        Emulator = new(document, isCalibrating);
        document.RejectUnknownKeys();
        IsEmulated = !Emulator.WantsModule && Experiment.Nodes.All(node => node.Device is null);
    }

    public Experiment Experiment { get; }

    public EmulatedRadios Emulator { get; }

    /// <summary>Whether every radio is emulated in this process, in virtual time.</summary>
    public bool IsEmulated { get; }

    public bool HasRealRadio => Experiment.Nodes.Any(IsReal);

    public IChannelTruth? Truth => IsEmulated ? Emulator.Truth : null;

    /// <summary>Refuses, before any driver is loaded, to transmit on a device that is not named as the simulator.</summary>
    public void RequireConsent(bool mayTransmit)
    {
        if (!mayTransmit && Experiment.Users.FirstOrDefault(IsReal) is { } real)
        {
            throw RadioRig.NeedsConsent(real.Name);
        }
    }

    public IRadio Open(RadioRequest request)
    {
        var device = request.Device ?? (Emulator.WantsModule ? ModuleDevice(request.Name) : null);
        return device is null ? Emulator.Open(request.Name, request.Log) : SoapyRadios.Open(device, request.Name, request.Log);
    }

    public void Dispose() => moduleFolder?.Delete(recursive: true);

    private static bool IsReal(Node node) => node.Device is { } device && !NamesSimulator(device);

    private static bool NamesSimulator(string device) =>
        Kwargs.Parse(device).Any(pair => pair is { Key: "driver" or "remote:driver", Value: "testbed" });

    /// <summary>The module reads its scene from a file, which must hold the --set overrides too.</summary>
    private string ModuleDevice(string node)
    {
        moduleFolder ??= Directory.CreateTempSubdirectory("testbed-scene-");
        var path = Path.Combine(moduleFolder.FullName, "scene.toml");
        if (!File.Exists(path))
        {
            File.WriteAllText(path, document.ToResolvedToml());
        }

        return $"driver=testbed,experiment={path},node={node}";
    }
}
