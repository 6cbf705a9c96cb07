using Testbed.Reports.Plotting;
using Testbed.Results;

namespace Testbed.Reports.Reading;

/// <summary>The rows of payload.csv, thinned to what a plot can show. It is empty for a run with Gaussian codewords.</summary>
internal sealed class PayloadHistory(string path) : IDisposable
{
    private const int Buckets = 512;
    private const int MaxSamples = 1024;
    private readonly GrowingCsv file = new(path);
    private readonly List<TrialHistory> trials = [];
    private readonly List<StreamRow> samples = [];
    private long rows;
    private long sampleStride = 1;

    /// <summary>In the order of the summary's trials.</summary>
    public IReadOnlyList<TrialHistory> Trials => trials;

    /// <summary>Rows from all over the run.</summary>
    public IReadOnlyList<StreamRow> Samples => samples;

    /// <summary>Damaged rows, which are left out.</summary>
    public long Unreadable { get; private set; }

    public void ReadNew(CancellationToken cancel) => file.ReadNew(Add, cancel);

    public void Dispose() => file.Dispose();

    private void Add(ReadOnlySpan<char> line)
    {
        if (!StreamRow.TryParse(line, out var row) || row.Trial is < 0 or >= FrameTableReader.MaxTrials)
        {
            Unreadable++;
            return;
        }

        while (trials.Count <= row.Trial)
        {
            trials.Add(new());
        }

        trials[row.Trial].Add(row);
        Sample(row);
    }

    /// <summary>The stride stays odd, so that it keeps less in step with the streams of a frame.</summary>
    private void Sample(StreamRow row)
    {
        if (rows++ % sampleStride == 0)
        {
            samples.Add(row);
        }

        if (samples.Count == MaxSamples)
        {
            StreamRow[] kept = [.. samples.Where((_, index) => index % 2 == 0)];
            samples.Clear();
            samples.AddRange(kept);
            sampleStride = (2 * sampleStride) + 1;
        }
    }

    /// <summary>One trial's frames. The rows of a frame are added up, and the last frame stays open for more.</summary>
    internal sealed class TrialHistory
    {
        private readonly Envelope goodput = new(Buckets);
        private readonly Envelope errors = new(Buckets);
        private StreamRow? open;
        private double openGoodput;
        private long errorCount;

        public IEnumerable<CurvePoint> Goodput => WithOpenFrame(goodput, openGoodput);

        /// <summary>The block errors so far.</summary>
        public IEnumerable<CurvePoint> Errors => WithOpenFrame(errors, errorCount);

        public void Add(StreamRow row)
        {
            if (open is { } last && last.Frame != row.Frame)
            {
                goodput.Add(last.Seconds, openGoodput);
                errors.Add(last.Seconds, errorCount);
                openGoodput = 0;
            }

            open = row;
            openGoodput += row.Goodput;
            errorCount += row.BlockErrors;
        }

        private IEnumerable<CurvePoint> WithOpenFrame(Envelope closed, double value) =>
            open is { } last ? closed.Points().Append(new(last.Seconds, value)) : [];
    }
}
