using Testbed.Control;
using Testbed.Control.Rig;
using Testbed.Emulator;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Radio;
using Testbed.Soapy;

namespace Testbed.Cli;

/// <summary>Picks each node's back end: SoapySDR where it names a device, and the emulator where it does not.</summary>
internal sealed class BackEnds
{
    public BackEnds(ExperimentDocument document)
    {
        Experiment = document.ReadFirst(() => Experiment.Read(document));
        Emulator = new(document);
        IsEmulated = Experiment.Receivers.Concat(Experiment.Users).All(node => node.Device is null);
    }

    public Experiment Experiment { get; }

    public EmulatedRadios Emulator { get; }

    public bool IsEmulated { get; }

    public IChannelTruth? Truth => IsEmulated ? Emulator.Truth : null;

    /// <summary>Refuses, before any driver is loaded, to transmit on a device that is not named as the simulator.</summary>
    public void RequireConsent(bool mayTransmit)
    {
        static bool NamesSimulator(string device) => SoapySDRSharp.Kwargs.Parse(device).Any(pair => pair is { Key: "driver" or "remote:driver", Value: "testbed" });
        if (!mayTransmit && Experiment.Users.FirstOrDefault(user => user.Device is { } device && !NamesSimulator(device)) is { } real)
        {
            throw RadioRig.NeedsConsent(real.Name);
        }
    }

    public IRadio Open(RadioRequest request) =>
        request.Device is { } device ? SoapyRadios.Open(device, request.Name, request.Log) : Emulator.Open(request.Name, request.Log);
}
