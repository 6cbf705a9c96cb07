using Serilog;
using Serilog.Core;
using Testbed.Calibration.Measuring;
using Testbed.Calibration.Profiles;
using Testbed.Calibration.Results;
using Testbed.Calibration.Steps;
using Testbed.Control;
using Testbed.Control.Rig;
using Testbed.Radio;
using Testbed.Results;

namespace Testbed.Calibration;

/// <summary>Takes the steps in turn over every frequency, has the operator recable between them, and keeps what they give.</summary>
internal sealed class StepRunner(Bench bench, CalibrationRequest request, Profile known, IReadOnlyList<Step> steps, ILogger log, CancellationToken cancel)
{
    private readonly Dictionary<Step, (string Status, string? Message)> outcomes = [];
    private Cabling cabling = Cabling.Air;
    private bool stopped;

    public RunStatus Status { get; private set; }

    public string? Error { get; private set; }

    public List<Figure> Figures { get; } = [];

    /// <summary>The new entries.</summary>
    public List<Entry> Measured { get; } = [];

    /// <summary>At the calibrated frequency that is nearest the experiment's.</summary>
    public Findings Findings { get; } = new(bench.Experiment);

    /// <summary>Opens the radios. If one fails, as with an unlocked LO, so does the first step.</summary>
    public RadioRig? Open()
    {
        try
        {
            return bench.Rig;
        }
        catch (RunFailedException failure)
        {
            Fail(steps[0], failure.Message, stops: true);
            return null;
        }
    }

    public void Run()
    {
        // What is about to be measured afresh is not worth a warning.
        bench.Known = request.Verifies ? bench.Known : new(known, bench.Experiment.Calibration, Logger.None);
        foreach (var step in steps.TakeWhile(_ => !stopped))
        {
            var (figures, entries) = (Figures.Count, Measured.Count);
            try
            {
                Measure(step);
                Judge(step, Figures[figures..]);
            }
            catch (OperationCanceledException)
            {
                log.Information("Interrupted. Transmission has stopped, and no profile was changed.");
                (outcomes[step], Status, stopped) = (("interrupted", null), RunStatus.Interrupted, true);
            }
            catch (Exception failure) when (failure is RunFailedException or InputException)
            {
                var isUnsuitable = failure is UnsuitableRadioException && request.Only is null;
                if (isUnsuitable || (IsOptional(step) && failure is not RadioException))
                {
                    var cost = isUnsuitable ? "" : ", which only TDD would miss";
                    log.Warning("Step {Step} was skipped{Cost:l}: {Reason}", step.Name, cost, failure.Message);
                    outcomes[step] = ("skipped", failure.Message);
                    Figures.RemoveRange(figures, Figures.Count - figures);
                    Measured.RemoveRange(entries, Measured.Count - entries);
                    bench.Experiment.Nodes.SelectMany(node => node.Channels.Select(channel => Findings[node, channel])).ToList().ForEach(found => found.Remove(step.Name));
                }
                else
                {
                    Fail(step, failure.Message, stops: !request.Verifies || failure is RadioException);
                }
            }
        }

        if (cabling != Cabling.Air && !bench.IsSimulated)
        {
            log.Information("The splitter is still connected. Put the antennas back before a run.");
        }
    }

    public CalibrationStep[] Describe() =>
    [
        .. steps.Select(step => new CalibrationStep(
            step.Name,
            step.Cabling(bench.Experiment.Calibration).ToString().ToLowerInvariant(),
            outcomes.GetValueOrDefault(step).Status ?? "not_run",
            outcomes.GetValueOrDefault(step).Message)),
    ];

    /// <summary>Many rigs have no way back, so reciprocity may fail unless it was asked for by name or by TDD.</summary>
    private bool IsOptional(Step step) => step.Name == Kind.Reciprocity.Step && request.Only is null && !request.Verifies && !bench.Experiment.Frame.HasReversePilots;

    private void Measure(Step step)
    {
        var (experiment, options) = (bench.Experiment, bench.Experiment.Calibration);
        if (step.Cabling(options) is var wanted && wanted != cabling)
        {
            request.Operator.Cable(wanted, Instructions(wanted), cancel);
            cabling = wanted;
        }

        var nearestHz = options.FrequenciesHz.MinBy(frequencyHz => Math.Abs(frequencyHz - experiment.Radio.FrequencyHz));
        foreach (var frequencyHz in options.FrequenciesHz)
        {
            log.Information("Step {Step} at {Frequency} MHz, {Cabling}", step.Name, frequencyHz / 1e6, cabling == Cabling.Air ? "cabled as for a run" : "through the splitter");
            bench.FrequencyHz = frequencyHz;
            step.Run(new(bench, request.Verifies, frequencyHz == nearestHz ? Findings : new(experiment), log, figure => Figures.Add(figure with { Step = step.Name, FrequencyHz = frequencyHz }), entry =>
            {
                known.Put(entry);
                Measured.Add(entry);
            }));
        }
    }

    private string Instructions(Cabling wanted)
    {
        var experiment = bench.Experiment;
        var source = experiment.Calibration.ReciprocityOnSplitter && steps.Any(step => step.Name == Kind.Reciprocity.Step)
            ? "every channel of every user, through a combiner,"
            : $"channel {experiment.Users[0].Channels[0]} of {experiment.Users[0].Name}";
        var chains = string.Join("; ", experiment.Receivers.Select(node => $"{node.Name} channel {string.Join(", ", node.Channels)}"));
        return wanted == Cabling.Air
            ? "Connect the antennas as for a run."
            : $"Connect {source} through at least 30 dB of attenuation to a splitter, and its outputs by equal cables to: {chains}. Terminate every other port.";
    }

    private void Judge(Step step, List<Figure> figures)
    {
        if (figures.Find(figure => figure.Status == Figure.Fail) is { } bad)
        {
            throw new RunFailedException($"{bad.Quantity} of {bad.Subject} is left at {bad.After:0.###} {bad.Unit}, past the limit of {bad.Limit} {bad.Unit}. "
                + (request.Verifies ? "Calibrate again." : "Check that nothing moves, drifts or interferes, or widen the limit under [calibration]."));
        }

        var unsure = figures.Count(figure => figure.Status == Figure.Inconclusive);
        outcomes[step] = unsure == 0 ? (Figure.Pass, null) : (Figure.Inconclusive, $"{unsure} figures are too noisy to hold against their limits. Raise the SNR or calibration.samples");
        if (unsure > 0)
        {
            log.Warning("Step {Step} is inconclusive: {Reason}", step.Name, outcomes[step].Message);
        }
    }

    private void Fail(Step step, string message, bool stops) =>
        (outcomes[step], Status, Error, stopped) = ((Figure.Fail, message), RunStatus.Failed, Error ?? $"Step {step.Name} failed: {message}", stops);
}
