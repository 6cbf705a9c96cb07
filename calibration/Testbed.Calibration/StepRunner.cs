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
internal sealed class StepRunner(
    Bench bench, CalibrationRequest request, Profile known, IReadOnlyList<Step> steps, ILogger log, CancellationToken cancel)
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

    /// <summary>Calls <paramref name="afterStep"/> once each step has its outcome.</summary>
    public void Run(Action afterStep)
    {
        // What is about to be measured afresh is not worth a warning.
        bench.Known = request.Verifies ? bench.Known : new(known, bench.Experiment.Calibration, Logger.None);
        var passes = bench.Experiment.Calibration.FrequenciesHz.Count;
        var plan = steps.Select(step => (step, passes * step.CountMeasurements(bench.Experiment, request.Verifies)));
        bench.Progress = new([.. plan], log, TimeProvider.System);
        foreach (var step in steps.TakeWhile(_ => !stopped))
        {
            var entries = Measured.Count;
            if (!TryStep(step))
            {
                Measured.RemoveRange(entries, Measured.Count - entries);
            }

            afterStep();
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
            outcomes.GetValueOrDefault(step).Status ?? StepStatus.NotRun,
            outcomes.GetValueOrDefault(step).Message)),
    ];

    /// <summary>False unless the step's values are fit to store.</summary>
    private bool TryStep(Step step)
    {
        var figures = Figures.Count;
        try
        {
            Measure(step);
            Judge(step, Figures[figures..]);
            return true;
        }
        catch (OperationCanceledException)
        {
            log.Information("Interrupted. Transmission has stopped, and the named profile was not changed.");
            outcomes[step] = (StepStatus.Interrupted, null);
            Status = RunStatus.Interrupted;
            stopped = true;
        }
        catch (UnsuitableRadioException failure) when (request.Only is null)
        {
            Skip(step, "", failure.Message, figures);
        }
        catch (Exception failure) when (IsOptional(step) && failure is (RunFailedException and not RadioException) or InputException)
        {
            Skip(step, ", which only TDD would miss", failure.Message, figures);
        }
        catch (Exception failure) when (failure is RunFailedException or InputException)
        {
            Fail(step, failure.Message, stops: !request.Verifies || failure is RadioException);
        }

        return false;
    }

    private void Skip(Step step, string cost, string reason, int firstFigure)
    {
        log.Warning("Step {Step} was skipped{Cost:l}: {Reason}", step.Name, cost, reason);
        outcomes[step] = (StepStatus.Skipped, reason);
        Figures.RemoveRange(firstFigure, Figures.Count - firstFigure);
        foreach (var node in bench.Experiment.Nodes.Where(_ => step.Name == Kind.Reciprocity.Step))
        {
            foreach (var channel in node.Channels)
            {
                Findings.NoteChannel(node, channel, found => found with { Reciprocity = null });
            }
        }
    }

    /// <summary>Many rigs have no way back, so reciprocity may fail unless it was asked for by name or by TDD.</summary>
    private bool IsOptional(Step step) =>
        step.Name == Kind.Reciprocity.Step && request.Only is null && !request.Verifies && !bench.Experiment.Frame.HasReversePilots;

    private void Measure(Step step)
    {
        var experiment = bench.Experiment;
        var options = bench.Experiment.Calibration;
        if (step.Cabling(options) is var wanted && wanted != cabling)
        {
            request.Operator.Cable(wanted, Instructions(wanted), cancel);
            cabling = wanted;
        }

        bench.Progress!.BeginStep(step);
        var nearestHz = options.FrequenciesHz.MinBy(frequencyHz => Math.Abs(frequencyHz - experiment.Radio.FrequencyHz));
        foreach (var frequencyHz in options.FrequenciesHz)
        {
            var cables = cabling == Cabling.Air ? "cabled as for a run" : "through the splitter";
            bench.Progress.Announce($"at {frequencyHz / 1e6} MHz, {cables}");
            bench.FrequencyHz = frequencyHz;
            var findings = frequencyHz == nearestHz ? Findings : new(experiment);
            void Add(Figure figure) => Figures.Add(figure with { Step = step.Name, FrequencyHz = frequencyHz });
            step.Run(new(bench, request.Verifies, findings, log, Add, Keep));
        }
    }

    private void Keep(Entry entry)
    {
        known.Put(entry);
        Measured.Add(entry);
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
            : $"Connect {source} through at least 30 dB of attenuation to a splitter, and its outputs by equal cables to: "
                + $"{chains}. Terminate every other port.";
    }

    private void Judge(Step step, List<Figure> figures)
    {
        if (figures.Find(figure => figure.Status == StepStatus.Fail) is { } bad)
        {
            throw new RunFailedException($"{bad.Quantity} of {bad.Subject} is left at {bad.After:0.###} {bad.Unit}, "
                + $"past the limit of {bad.Limit} {bad.Unit}. "
                + (request.Verifies
                    ? "Calibrate again."
                    : "Check that nothing moves, drifts or interferes, or widen the limit under [calibration]."));
        }

        var unsure = figures.Count(figure => figure.Status == StepStatus.Inconclusive);
        outcomes[step] = (StepStatus.Pass, null);
        if (unsure > 0)
        {
            var reason = $"{unsure} figures are too noisy to hold against their limits. Raise the SNR or calibration.samples";
            outcomes[step] = (StepStatus.Inconclusive, reason);
            log.Warning("Step {Step} is inconclusive: {Reason}", step.Name, reason);
        }
    }

    private void Fail(Step step, string message, bool stops)
    {
        outcomes[step] = (StepStatus.Fail, message);
        Status = RunStatus.Failed;
        Error ??= $"Step {step.Name} failed: {message}";
        stopped = stops;
    }
}
