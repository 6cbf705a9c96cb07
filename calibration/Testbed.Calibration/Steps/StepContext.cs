using Serilog;
using Testbed.Calibration.Measuring;
using Testbed.Calibration.Profiles;
using Testbed.Calibration.Results;
using Testbed.Control.Rig;
using Testbed.Experiments;

namespace Testbed.Calibration.Steps;

/// <summary>What a step works with at one frequency, and where its results go.</summary>
/// <param name="Bench">The radios.</param>
/// <param name="Verifies">Only measure what the stored profile leaves.</param>
/// <param name="Findings">Takes the measured values.</param>
/// <param name="Log">Takes notes and warnings.</param>
/// <param name="Add">Takes a figure.</param>
/// <param name="Put">Takes an entry, which holds for every measurement from then on.</param>
internal sealed record StepContext(Bench Bench, bool Verifies, Findings Findings, ILogger Log, Action<Figure> Add, Action<Entry> Put)
{
    private readonly DateTime now = DateTime.UtcNow;
    private readonly HashSet<RigDevice> unsteady = [];

    public CalibrationOptions Options => Bench.Experiment.Calibration;

    public RadioRig Rig => Bench.Rig;

    public void Store(Kind kind, RigDevice device, int channel, ComplexEstimate? value = null, Response? response = null)
    {
        if (value is { Value.Magnitude: not < 0.5 })
        {
            throw new RunFailedException(
                $"{kind.Name} of {device.Name} channel {channel} reads {value.Value.Value.Magnitude:0.##}, "
                + "which no working radio has. Check the signal's level, and the radio.");
        }

        Put(new(Bench.Place(device).Key(kind, channel), Bench.FrequencyHz, now) { Value = value, Response = response });
    }

    /// <summary>
    /// Takes the figure of a DC offset, leakage or image. On a chip that corrects itself, one that was not seen to last from one stream
    /// to the next is void. Zero is then stored, so that no earlier value stays in the profile.
    /// </summary>
    public void AddResidue(Figure figure, Kind kind, RigDevice device, int channel)
    {
        var stored = Stored(kind, device, channel)?.Value?.Value ?? 0;
        var isClaimed = Verifies && stored != 0;
        if (!device.Radio.Info.CorrectsItself || figure.Status == StepStatus.Pass || isClaimed)
        {
            Add(figure);
            return;
        }

        if (!Verifies)
        {
            Store(kind, device, channel, new(0, stored.Magnitude));
        }

        if (unsteady.Add(device))
        {
            Log.Information(
                "{Radio} corrects its own mixers. Where {Step} could not be seen to last from one stream to the next, none is stored",
                device.Name, kind.Step);
        }

        Add(figure with { Before = figure.Before ?? figure.After, After = null, Limit = null, Status = StepStatus.Void });
    }

    public Entry? Stored(Kind kind, RigDevice device, int channel) => Bench.Known.Find(kind, Bench.Place(device), channel);
}
