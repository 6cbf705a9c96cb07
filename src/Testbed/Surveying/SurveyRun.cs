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
        var outcome = ListenToAll(survey, carriersHz);
        var carriers = survey.Results();
        var best = CarrierChoice.Best(carriers, IsAllowed, experiment.Radio.FrequencyHz, rig.SampleRateHz);
        Warn(carriers, best);
        var summary = outcome with
        {
            Name = experiment.Name,
            RecommendedHz = best?.FrequencyHz,
            SampleRateHz = rig.SampleRateHz,
            DwellSeconds = request.DwellSeconds,
            Carriers = carriers,
            Radios = rig.Describe(),
            Warnings = log.Warnings,
            Folder = folder.Path,
        };
        folder.Write(SurveySummary.FileName, summary);
        return summary;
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

    private SurveySummary ListenToAll(CarrierSurvey survey, double[] carriersHz)
    {
        try
        {
            foreach (var (index, frequencyHz) in carriersHz.Index())
            {
                survey.Listen(frequencyHz, request.DwellSeconds);
                request.Progress?.Invoke(index + 1, carriersHz.Length);
            }

            return new();
        }
        catch (OperationCanceledException)
        {
            return new() { Status = Outcomes.Interrupted };
        }
        catch (Exception error) when (error is RunFailedException or InputException)
        {
            return new() { Status = Outcomes.Failed, Error = error.Message };
        }
    }

    private bool IsAllowed(double frequencyHz) =>
        !(frequencyHz - (rig.SampleRateHz / 2) < experiment.Limits.MinFrequencyHz)
        && !(frequencyHz + (rig.SampleRateHz / 2) > experiment.Limits.MaxFrequencyHz);

    private void Warn(SurveyCarrier[] carriers, SurveyCarrier? best)
    {
        var overloaded = carriers.Count(carrier => carrier.IsOverloaded);
        if (overloaded > 0)
        {
            log.Warn($"The receiver was overloaded on {overloaded} carriers, whose levels read low. Lower its gain_db");
        }

        if (best is null && carriers.Length > overloaded)
        {
            log.Warn("No carrier is recommended, since none that was usable lies within the experiment's [limits]");
        }

        if (best is { BusyShare: > QuietShare })
        {
            log.Warn($"Even the best carrier is busy {RoomText.Percent(best.BusyShare)} of the time. Try a wider range, or cables");
        }
    }
}
