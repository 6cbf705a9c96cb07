using Testbed.Air.Frames;
using Testbed.Mimo.Learning;

namespace Testbed.Experiments;

/// <summary>All that the control loop knows of an experiment. The emulator's keys are not here.</summary>
internal sealed record Experiment
{
    public required string Name { get; init; }

    public required long Seed { get; init; }

    /// <summary>Frames to send, dropped ones included.</summary>
    public required int Frames { get; init; }

    public required RadioOptions Radio { get; init; }

    public required FrameOptions Frame { get; init; }

    public required EstimatorOptions Estimator { get; init; }

    public required LearnerOptions Learner { get; init; }

    public required PayloadOptions Payload { get; init; }

    /// <summary>The built-in learners that run beside the main one, in frames of their own.</summary>
    public IReadOnlyList<string> Compare { get; init; } = [];

    /// <summary>End the run once the duality gap is within this many bit/s/Hz.</summary>
    public double? StopGap { get; init; }

    /// <summary>Record as 16-bit integers, which halves the size and rounds the samples.</summary>
    public bool RecordsCi16 { get; init; }

    public required SafetyLimits Limits { get; init; }

    public required CalibrationOptions Calibration { get; init; }

    public required IReadOnlyList<Node> Receivers { get; init; }

    public required IReadOnlyList<Node> Users { get; init; }

    /// <summary>The receivers, and then the users.</summary>
    public IEnumerable<Node> Nodes => Receivers.Concat(Users);

    public int ReceiveAntennas => Receivers.Sum(receiver => receiver.Antennas);

    /// <summary>The array's mean power while it sends: that of the strongest user, and so within the limits.</summary>
    public double ReversePowerDbfs => Users.Max(user => user.PowerDbfs);

    public static Experiment Read(ExperimentDocument document)
    {
        var root = document.Root;
        var name = root.Text("name", Path.GetFileNameWithoutExtension(document.Path));
        var seed = root.Seed("seed", 1);
        var frames = root.Integer("frames", 100, 1, Testbed.Limits.Frames);
        var radio = RadioOptions.Read(root.Table("radio"));
        var limits = SafetyLimits.Read(root.Table("limits"));
        limits.CheckBand(root.Table("radio").Where("frequency"), radio.FrequencyHz, radio.SampleRateHz);
        var (receivers, users) = NodeReader.Read(root, limits);
        var experiment = new Experiment
        {
            Name = name,
            Seed = seed,
            Frames = frames,
            Radio = radio,
            Limits = limits,
            Receivers = receivers,
            Users = users,
            Frame = FrameReader.Read(root),
            Estimator = EstimatorOptions.Read(root.Table("estimator")),
            Learner = LearnerReader.Read(root.Table("learner"), seed, frames),
            Payload = PayloadOptions.Read(root, users),
            Compare = LearnerReader.ReadCompared(root.Table("learner")),
            Calibration = CalibrationOptions.Read(root.Table("calibration"), radio),
            StopGap = root.Table("learner").OptionalNumber("stop_gap", 0, 1e6),
            RecordsCi16 = root.Table("record")
                .Choice("datatype", "cf32", "cf32", "ci16", "cf32_le", "ci16_le")
                .StartsWith("ci16", StringComparison.Ordinal),
        };
        if (experiment.Frame.HasReversePilots && users.FirstOrDefault(user => user.DeviceName != user.Name) is { } guest)
        {
            throw root.Table("learner")
                .Error(
                    "feedback",
                    $"cannot be \"tdd\": user \"{guest.Name}\" is on a receiver's device, so it cannot receive reverse pilots. "
                    + "Give it its own.");
        }

        FrameReader.Check(root, experiment.Plan(radio.SampleRateHz), experiment.Estimator);
        experiment.Payload.Check(root, experiment.Estimator, experiment.Plan(radio.SampleRateHz).DataSymbols);
        return experiment;
    }

    /// <summary>The frame at the sample rate that the radios really run at.</summary>
    public FramePlan Plan(double sampleRateHz) => new(Frame, sampleRateHz, ReceiveAntennas, [.. Users.Select(user => user.Antennas)]);
}
