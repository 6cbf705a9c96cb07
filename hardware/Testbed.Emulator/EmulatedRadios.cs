using Serilog;
using Serilog.Core;
using SoapySDRSharp;
using Testbed.Emulator.Scenes;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Radio;
using Testbed.Soapy;

namespace Testbed.Emulator;

/// <summary>
/// An experiment's radios, emulated in this process in virtual time. They are driven by the same code as real SoapySDR devices.
/// </summary>
public sealed class EmulatedRadios
{
    private ILogger log = Logger.None;

    /// <summary>Reads the experiment's emulator keys, and draws from its seed whatever they leave open.</summary>
    public EmulatedRadios(ExperimentDocument document)
        : this(document, isCalibrating: false)
    {
    }

    internal EmulatedRadios(ExperimentDocument document, bool isCalibrating)
    {
        var scene = document.ReadFirst(() => Scene.Read(document, Experiment.Read(document), isCalibrating));
        WantsModule = scene.ThroughModule;
        Air = new(scene, Pacing.Virtual, (level, line) => SoapyLog.Write(log, level, line));
    }

    /// <summary>The true channel, for scoring.</summary>
    public IChannelTruth Truth => Air.Truth;

    internal EmulatedAir Air { get; }

    /// <summary>Whether the experiment asks for these radios through the native module instead.</summary>
    internal bool WantsModule { get; }

    /// <summary>Opens the radio of the named receiver or user.</summary>
    public IRadio Open(string name, ILogger log)
    {
        this.log = log;
        return new SoapyRadio(Air.Open(name), name, log);
    }
}
