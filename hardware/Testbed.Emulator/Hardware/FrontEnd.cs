using System.Numerics;
using SoapySDRSharp;
using Testbed.Dsp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Scenes;

namespace Testbed.Emulator.Hardware;

/// <summary>All the chains of one direction, with the LO and the sample rate that they share.</summary>
internal sealed class FrontEnd
{
    // LimeSuite reaches unequal frequencies with digital mixers on either side of one LO.
    private const double LimeMixerSpanHz = 30e6;

    private readonly Scene scene;
    private readonly RadioProfile radio;
    private readonly DeviceFaults faults;
    private readonly SeededRandom random;
    private readonly SeededRandom residues;

    public FrontEnd(Scene scene, SceneDevice device, Direction direction, DeviceFaults faults)
    {
        this.scene = scene;
        radio = device.Profile;
        this.faults = faults;
        Profile = device.Profile[direction];
        var label = direction == Direction.Rx ? "receive chains" : "transmit chains";
        var factory = new SeededRandom(scene.HardwareSeed, label, device.Index);
        random = scene.HardwareSeed == scene.Seed ? factory : new(scene.Seed, label, device.Index);
        residues = new(scene.Seed, $"{label} recalibrated", device.Index);
        var node = direction == Direction.Rx ? device.Receiver : device.User;
        var referenceDb = Chain.Coerce(node?.GainDb ?? Profile.DefaultGainDb, Profile.GainRange);
        Chains = [.. Enumerable.Range(0, device.Channels).Select(_ => new Chain(Profile, ChainErrors.Draw(radio, factory), referenceDb))];
        NoiseSeed = (long)random.NextBits();
        Reset();
    }

    public PathProfile Profile { get; }

    public Chain[] Chains { get; }

    public long NoiseSeed { get; }

    public double RateHz { get; set; }

    public double LoPhaseDegrees { get; private set; }

    /// <summary>A chain's gain and phase error, the LO's phase included.</summary>
    public Complex Response(int channel) => Chains[channel].Response(LoPhaseDegrees);

    /// <summary>The state on opening the device.</summary>
    public void Reset()
    {
        RateHz = Chain.Coerce(scene.SampleRateHz, radio.RateHz);
        foreach (var chain in Chains)
        {
            var turned = faults.Has(FaultKind.QuarterTurns) ? 90 * random.Next(4) : 0;
            chain.Errors = chain.Built with { PhaseDegrees = chain.Built.PhaseDegrees + turned };
            chain.FrequencyHz = Chain.Coerce(scene.FrequencyHz, radio.FrequencyHz);
            chain.BandwidthHz = Chain.Coerce(RateHz, radio.BandwidthHz);
            chain.Port = Profile.Ports[0];
            chain.AutomaticDc = false;
            chain.DcTrim = Complex.Zero;
            chain.IqTrim = Complex.One;
            chain.SetGain(Profile.DefaultGainDb);
        }

        Relock();
    }

    public void Tune(int channel, double frequencyHz)
    {
        frequencyHz = Chain.Coerce(frequencyHz, radio.FrequencyHz);
        var movesAll = radio.Family == DriverFamily.Uhd || faults.Has(FaultKind.SharedTuning);
        foreach (var (index, chain) in Chains.Index())
        {
            if (index == channel || movesAll
                || (radio.Family == DriverFamily.Lime && Math.Abs(chain.FrequencyHz - frequencyHz) > LimeMixerSpanHz))
            {
                chain.FrequencyHz = frequencyHz;
            }
        }

        Relock();
    }

    /// <summary>A synthesiser locks at a new phase each time.</summary>
    public void Relock() => LoPhaseDegrees = radio.IsIdeal && !faults.Has(FaultKind.SharedTuning) ? 0 : random.NextDouble(-180, 180);

    /// <summary>Call it when a stream first starts.</summary>
    public void Recalibrate()
    {
        foreach (var chain in radio.Recalibrates ? Chains : [])
        {
            var residue = ChainErrors.Draw(radio, residues);
            chain.Errors = chain.Errors with { Dc = residue.Dc, Image = residue.Image };
        }
    }

    /// <summary>Raises every chain's leakage and image, as a failed self-calibration leaves them.</summary>
    public void Spoil(double levelDbc)
    {
        const double SignalDbfs = -18;
        foreach (var chain in Chains)
        {
            chain.Errors = chain.Errors with
            {
                Dc = Complex.FromPolarCoordinates(Decibels.ToAmplitude(SignalDbfs + levelDbc), chain.Built.Dc.Phase),
                Image = Complex.FromPolarCoordinates(Decibels.ToAmplitude(levelDbc), chain.Built.Image.Phase),
            };
        }
    }
}
