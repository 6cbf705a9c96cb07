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

    public CalibrationOptions Options => Bench.Experiment.Calibration;

    public RadioRig Rig => Bench.Rig;

    public void Store(Kind kind, RigDevice device, int channel, ComplexEstimate? value = null, Response? response = null)
    {
        if (value is { Value.Magnitude: not < 0.5 })
        {
            throw new RunFailedException($"{kind.Name} of {device.Name} channel {channel} reads {value.Value.Value.Magnitude:0.##}, which no working radio has. Check the signal's level, and the radio.");
        }

        Put(new(Bench.Place(device).Key(kind, channel), Bench.FrequencyHz, now) { Value = value, Response = response });
    }

    public Entry? Stored(Kind kind, RigDevice device, int channel) => Bench.Known.Find(kind, Bench.Place(device), channel);
}
