using Serilog;
using Testbed.Air.Frames;
using Testbed.Results.Recording;
using static Testbed.Results.FrameColumns;

namespace Testbed.Results;

/// <summary>Writes frames.csv as the run goes. Nothing in it depends on the wall clock of an emulated run.</summary>
internal sealed class FrameTable(string path, int users, ILogger log) : IDisposable
{
    private static readonly string[] Columns =
        [Frame, Time, Status, Rate, UniformRate, Capacity, GainShare, MeasuredRate, Lead, TransmitClipped, ReceiveClipped];

    private static readonly string[] UserColumns = [Rate, SnrDb, CfoHz, DelaySamples];
    private readonly CsvFile file = new(path, Header(users), log);

    public void Add(FrameRow row)
    {
        file.Add(row.Number).Add(row.Seconds).Add(row.Damage == Damage.None ? Used : DamageNames.Name(row.Damage));
        file.Add(row.Score?.Rate).Add(row.Score?.UniformRate).Add(row.Score?.Capacity).Add(row.Score?.WorthwhileGainShare);
        file.Add(row.MeasuredRate).Add(row.Lead).Add(row.TransmitClipped).Add(row.ReceiveClipped);
        for (var user = 0; user < users; user++)
        {
            var link = row.Links[user];
            file.Add(row.UserRates[user]).Add(link.SnrDb).Add(link.CfoHz).Add(link.DelaySamples);
        }

        file.Add(row.Trial).Add(row.AchievedRate).EndRow();
    }

    public void Dispose() => file.Dispose();

    private static IEnumerable<string> Header(int users) =>
        [
            .. Columns,
            .. Enumerable.Range(0, users).SelectMany(user => UserColumns.Select(column => OfUser(user, column))),
            Trial,
            AchievedRate,
        ];
}
