namespace Testbed.Modem.Files;

/// <summary>A set of byte offsets, as rising runs that do not touch.</summary>
internal sealed class ByteRanges
{
    private readonly List<(int Start, int End)> runs = [];

    /// <summary>Starts as every offset below <paramref name="length"/>.</summary>
    public ByteRanges(int length) => Add(0, length);

    public IReadOnlyList<(int Start, int End)> Runs => runs;

    public bool IsEmpty => runs.Count == 0;

    public int Bytes => runs.Sum(run => run.End - run.Start);

    public void Add(int start, int end)
    {
        if (start >= end)
        {
            return;
        }

        var index = FirstEndingFrom(start);
        while (index < runs.Count && runs[index].Start <= end)
        {
            start = Math.Min(start, runs[index].Start);
            end = Math.Max(end, runs[index].End);
            runs.RemoveAt(index);
        }

        runs.Insert(index, (start, end));
    }

    public void Remove(int start, int end)
    {
        var index = FirstEndingFrom(start + 1);
        while (start < end && index < runs.Count && runs[index].Start < end)
        {
            var run = runs[index];
            runs.RemoveAt(index);
            if (run.Start < start)
            {
                runs.Insert(index++, (run.Start, start));
            }

            if (run.End > end)
            {
                runs.Insert(index++, (end, run.End));
            }
        }
    }

    /// <summary>Takes up to so many bytes from the start of the first run.</summary>
    public (int Start, int Length) TakeFirst(int maxLength)
    {
        var run = runs[0];
        var length = Math.Min(maxLength, run.End - run.Start);
        Remove(run.Start, run.Start + length);
        return (run.Start, length);
    }

    private int FirstEndingFrom(int offset)
    {
        var low = 0;
        var high = runs.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (runs[middle].End < offset)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
