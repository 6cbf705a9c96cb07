using Serilog;
using Testbed.Air.Frames;
using Testbed.Control.Scoring;
using Testbed.Mimo.Results;

namespace Testbed.Control.Results;

/// <summary>frames.csv: a row for every frame, written as the run goes. Nothing in it depends on the wall clock of an emulated run.</summary>
internal sealed class FrameTable(string path, int users, ILogger log) : IDisposable
{
    private static readonly string[] Columns =
        ["frame", "time_s", "status", "rate", "uniform_rate", "capacity", "gain_share", "measured_rate", "lead_frames", "tx_clipped", "rx_clipped"];

    private static readonly string[] UserColumns = ["rate", "snr_db", "cfo_hz", "delay_samples"];
    private readonly CsvFile file = new(path, Columns.Concat(Enumerable.Range(0, users).SelectMany(user => UserColumns.Select(column => $"user{user}_{column}"))), log);

    public void Add(FrameRecord frame, double seconds, Score? score, double[] userRates)
    {
        file.Add(frame.Number).Add(seconds).Add(frame.Damage == Damage.None ? "used" : DamageText.Name(frame.Damage))
            .Add(score?.Rate).Add(score?.UniformRate).Add(score?.Capacity).Add(score?.GainShare)
            .Add(frame.MeasuredRate).Add(frame.Lead).Add(frame.TransmitClipped).Add(frame.ReceiveClipped);
        for (var user = 0; user < users; user++)
        {
            var link = frame.Links[user];
            file.Add(score is not null && frame.Present[user] ? userRates[user] : null).Add(link.SnrDb).Add(link.CfoHz).Add(link.DelaySamples);
        }

        file.EndRow();
    }

    public void Dispose() => file.Dispose();
}
