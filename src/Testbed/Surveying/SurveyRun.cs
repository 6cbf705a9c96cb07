using System.Diagnostics;
using Testbed.Control.Output;
using Testbed.Control.Rig;
using Testbed.Control.Room;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Surveying;

/// <summary>One survey on an open receiver: its carriers, its folder and its verdict.</summary>
internal sealed class SurveyRun(Experiment experiment, SurveyRequest request, RadioRig rig, RunLog log, CancellationToken cancel)
{
    private const int UsualMaxSteps = 200;

    /// <summary>Keeps the last carrier where rounding would put it just past the end.</summary>
    private const double StepSlack = 1e-6;

    /// <summary>A recommended carrier that is busier than this gets a warning.</summary>
    private const double QuietShare = 0.05;

    /// <summary>Shorter than the usual dwell, so that a crash costs no carrier that was heard.</summary>
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>Refuses a request that no radio could meet.</summary>
    public static void Check(SurveyRequest request)
    {
        if (!(request.FromHz > 0 && request.ToHz >= request.FromHz && double.IsFinite(request.ToHz)))
        {
            throw new InputException("--from must be above 0, and --to no lower than it. For example: --from 2.4GHz --to 2.5GHz.");
        }

        if (request.DwellSeconds is not (> 0 and <= SurveyRequest.MaxDwellSeconds))
        {
            throw new InputException($"--dwell must be above 0 and at most {SurveyRequest.MaxDwellSeconds} s.");
        }

        if (request.StepHz is { } stepHz && !(stepHz > 0 && (request.ToHz - request.FromHz) / stepHz < SurveyRequest.MaxCarriers))
        {
            throw new InputException($"--step must be above 0, and give at most {SurveyRequest.MaxCarriers} carriers. Raise it.");
        }
    }

    public SurveySummary Run()
    {
        var carriersHz = Carriers();
        var survey = new CarrierSurvey(experiment, rig, cancel);
        survey.Tune(carriersHz[^1]);
        var folder = RunFolder.Create(request.Folder, $"{experiment.Name}-survey", claim: SurveySummary.FileName);
        var begun = new SurveySummary
        {
            Status = Outcomes.Running,
            Name = experiment.Name,
            SampleRateHz = rig.SampleRateHz,
            DwellSeconds = request.DwellSeconds,
            Folder = folder.Path,
        };
        void SaveCheckpoint() => folder.Write(SurveySummary.FileName, WithResults(begun, survey), durable: false);
        SaveCheckpoint();
        request.Started?.Invoke(folder.Path);
        var (status, error) = ListenToAll(survey, carriersHz, SaveCheckpoint);
        var summary = WithResults(begun, survey) with { Status = status, Error = error };
        log.WarnOfAll(summary.Warnings.Except(log.Warnings));
        folder.Write(SurveySummary.FileName, summary);
        return summary;
    }

    private SurveySummary WithResults(SurveySummary begun, CarrierSurvey survey)
    {
        var carriers = survey.Results();
        var best = CarrierChoice.Best(carriers, IsAllowed, experiment.Radio.FrequencyHz, rig.SampleRateHz);
        return begun with
        {
            RecommendedHz = best?.FrequencyHz,
            Carriers = carriers,
            Radios = rig.Describe(),
            Warnings = [.. log.Warnings, .. Doubts(carriers, best)],
        };
    }

    private double[] Carriers()
    {
        var spanHz = request.ToHz - request.FromHz;
        var stepHz = request.StepHz ?? (rig.SampleRateHz * Math.Max(1, Math.Ceiling(spanHz / rig.SampleRateHz / UsualMaxSteps)));
        if (request.StepHz is null && stepHz > rig.SampleRateHz)
        {
            log.Warn($"The carriers are {stepHz / 1e6:0.###} MHz apart, more than the sample rate, so the air between them is not heard. "
                + "Give --step for a closer look");
        }

        return [.. Enumerable.Range(0, (int)((spanHz / stepHz) + StepSlack) + 1).Select(index => request.FromHz + (index * stepHz))];
    }

    private (string Status, string? Error) ListenToAll(CarrierSurvey survey, double[] carriersHz, Action saveCheckpoint)
    {
        var sinceCheckpoint = Stopwatch.StartNew();
        try
        {
            foreach (var (index, frequencyHz) in carriersHz.Index())
            {
                survey.Listen(frequencyHz, request.DwellSeconds);
                request.Progress?.Invoke(index + 1, carriersHz.Length);
                if (sinceCheckpoint.Elapsed > CheckpointInterval)
                {
                    saveCheckpoint();
                    sinceCheckpoint.Restart();
                }
            }

            return (Outcomes.Completed, null);
        }
        catch (OperationCanceledException)
        {
            return (Outcomes.Interrupted, null);
        }
        catch (Exception error) when (error is RunFailedException or InputException)
        {
            return (Outcomes.Failed, error.Message);
        }
    }

    private bool IsAllowed(double frequencyHz) =>
        !(frequencyHz - (rig.SampleRateHz / 2) < experiment.Limits.MinFrequencyHz)
        && !(frequencyHz + (rig.SampleRateHz / 2) > experiment.Limits.MaxFrequencyHz);

    private static IEnumerable<string> Doubts(SurveyCarrier[] carriers, SurveyCarrier? best)
    {
        var overloaded = carriers.Count(carrier => carrier.IsOverloaded);
        if (overloaded > 0)
        {
            yield return $"The receiver was overloaded on {overloaded} carriers, whose levels read low. Lower its gain_db";
        }

        if (best is null && carriers.Length > overloaded)
        {
            yield return "No carrier is recommended, since none that was usable lies within the experiment's [limits]";
        }

        if (best is { BusyShare: > QuietShare })
        {
            yield return $"Even the best carrier is busy {RoomText.Percent(best.BusyShare)} of the time. Try a wider range, or cables";
        }
    }
}
