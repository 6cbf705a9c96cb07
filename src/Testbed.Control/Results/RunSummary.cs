using System.Text.Json.Nodes;
using Testbed.Air.Frames;
using Testbed.Control.Scoring;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;
using Testbed.Text;

namespace Testbed.Control.Results;

/// <summary>summary.json and signals.json.</summary>
internal static class RunSummary
{
    /// <summary>A null <paramref name="status"/> is a run still going.</summary>
    public static JsonObject Create(JsonObject manifest, Experiment experiment, RunStatus? status, string? error, Measuring? measuring, EventLog events)
    {
        var (statusName, scoredOn) = (status?.ToString().ToLowerInvariant() ?? "running", (string)manifest["scored_on"]!);
        var summary = measuring is { Scorer.HasScored: true }
            ? Scored(statusName, scoredOn, measuring, final: status is not null)
            : SummaryJson.Create(statusName, scoredOn, null, new(new ToneMap(experiment.Plan(experiment.Radio.SampleRateHz), 1).Layout));
        var tally = measuring?.Tally;
        summary["error"] = error;
        summary["measured_rate"] = Json.Number(tally?.MeasuredRate);
        summary["frames"] = new JsonObject { ["used"] = tally?.Used ?? 0, ["dropped"] = tally?.Dropped ?? 0, ["planned"] = experiment.Frames };
        summary["clipped"] = new JsonObject { ["transmit"] = tally?.TransmitClipped ?? 0, ["receive"] = tally?.ReceiveClipped ?? 0 };
        summary["events"] = events.Counts();
        summary["tones"] = measuring?.Tones.Count;
        foreach (var (index, user) in summary["users"]!.AsArray().Select(user => user!.AsObject()).Index())
        {
            user.Insert(0, "name", experiment.Users[index].Name);
            user["snr_db"] = Json.Number(tally?.Links[index].SnrDb);
            user["cfo_hz"] = Json.Number(tally?.Links[index].CfoHz);
            user["delay_samples"] = Json.Number(tally?.Links[index].DelaySamples);
            user["frames_absent"] = tally?.Absent[index] ?? 0;
        }

        foreach (var (key, value) in manifest.Where(pair => !summary.ContainsKey(pair.Key)))
        {
            summary[key] = value?.DeepClone();
        }

        foreach (var radio in summary["radios"]?.AsArray() ?? [])
        {
            radio!["events"] = events.Counts((string)radio["name"]!);
        }

        return summary;
    }

    /// <summary>What the receiver saw: its spectrum, and the gain of every link.</summary>
    public static JsonObject Signals(Measuring measuring)
    {
        var (plan, channels) = (measuring.Plan, measuring.Scorer.Measured.Channels);
        double GainDb(int row, int column) =>
            Decibels.FromPower(channels.Layout.Tones.Select((tone, index) => tone.Weight * Math.Pow(channels[index][row, column].Magnitude, 2)).Sum());
        return new()
        {
            ["format"] = RunFolder.Format,
            ["spectrum"] = new JsonObject
            {
                ["frequency_hz"] = Json.Numbers(Enumerable.Range(-plan.FftSize / 2, plan.FftSize).Select(bin => bin * plan.SampleRateHz / plan.FftSize)),
                ["data_dbfs"] = Json.Numbers(measuring.Receiver.SignalSpectrum.ToDbfs()),
                ["silence_dbfs"] = Json.Numbers(measuring.Receiver.NoiseSpectrum.ToDbfs()),
            },
            ["link_snr_db"] = Json.Array(Enumerable.Range(0, plan.ReceiveAntennas)
                .Select(row => Json.Numbers(Enumerable.Range(0, plan.TransmitAntennas).Select(column => GainDb(row, column))))),
        };
    }

    private static JsonObject Scored(string status, string scoredOn, Measuring measuring, bool final)
    {
        var (scorer, q) = (measuring.Scorer, measuring.Tally.Learned);
        var summary = scorer.Varies || !final ? SummaryJson.Create(status, scoredOn, scorer.Varies ? scorer.Mean : scorer.Last, q, scorer.Varies ? scorer.MeanUserRates : scorer.UserRates) : Final(status, scoredOn, scorer, q);
        summary["channel_varies"] = scorer.Varies;
        summary["guarantee"] = scorer.Varies ? null : measuring.Guarantee.ToJson((double?)summary["capacity"]);
        return summary;
    }

    private static JsonObject Final(string status, string scoredOn, Scorer scorer, CovarianceProfile q)
    {
        var (rates, channels) = (scorer.Rates, scorer.Channels);
        var userRates = new double[q.Layout.Users];
        rates.UserRates(channels, q, userRates);
        var score = new Score(rates.SumRate(channels, q), rates.UniformRate(channels), new CapacitySolver(channels.Layout).Solve(channels).Rate);
        return SummaryJson.Create(status, scoredOn, score, q, userRates, rates.NashGap(channels, q), rates.DualityGap(channels, q));
    }
}
