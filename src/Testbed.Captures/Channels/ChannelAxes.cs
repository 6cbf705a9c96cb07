using Testbed.Captures.Arrays;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Channels;

/// <summary>What an axis of a channel array counts. <see cref="ReIm"/> holds a real and an imaginary part.</summary>
internal enum Axis
{
    Time,
    Tone,
    Rx,
    User,
    Tx,
    ReIm,
    Unit,
}

/// <summary>An array's shape with the meaning of each axis. An axis that is not there has length 1.</summary>
internal sealed class ChannelAxes(IReadOnlyList<Axis> axes, IReadOnlyList<long> shape)
{
    private const int MaxSuggestions = 3;
    private static readonly string[] Names = ["time", "tone", "rx", "user", "tx", "reim", "_"];

    public long Rows => Length(Axis.Rx);

    /// <summary>The antennas of all users together.</summary>
    public double Columns => (double)Length(Axis.User) * Length(Axis.Tx);

    public bool IsWithinLimits =>
        Rows <= Limits.ReceiveAntennas && Columns <= Limits.TransmitAntennas && Length(Axis.Tone) <= Limits.FftSize;

    /// <summary>[N, ΣM], [time, N, ΣM] or [time, tone, N, ΣM]; null for any other number of axes.</summary>
    public static ChannelAxes? Default(long[] shape) => shape.Length switch
    {
        2 => new([Axis.Rx, Axis.Tx], shape),
        3 => new([Axis.Time, Axis.Rx, Axis.Tx], shape),
        4 => new([Axis.Time, Axis.Tone, Axis.Rx, Axis.Tx], shape),
        _ => null,
    };

    /// <summary>Reads a list of names. <paramref name="option"/> opens the message when it is not one.</summary>
    public static Axis[] ParseNames(string text, string option)
    {
        List<Axis> axes = [];
        foreach (var name in text.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries))
        {
            var index = Array.FindIndex(Names, known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
            if (index < 0)
            {
                throw new InputException($"{option}: {Warnings.Quote(name)} is not an axis. Choose from {string.Join(", ", Names)}.");
            }

            if ((Axis)index != Axis.Unit && axes.Contains((Axis)index))
            {
                throw new InputException($"{option} names {Names[index]} twice. Name each axis once, and write _ for those of length 1.");
            }

            axes.Add((Axis)index);
        }

        return [.. axes];
    }

    /// <summary>The likeliest ways to name the axes so that the array has these antennas.</summary>
    public static IEnumerable<ChannelAxes> Suggest(StoredArray array, ChannelAntennas antennas) => Namings(array.Shape, [])
        .Select(axes => new ChannelAxes(axes, array.Shape))
        .Where(axes => axes.Misfit(array) is null && axes.IsWithinLimits && axes.Has(antennas) && axes.HasUsersOf(antennas))
        .OrderBy(axes => axes.Oddness())
        .Take(MaxSuggestions);

    public bool Has(Axis axis) => axes.Contains(axis);

    public bool Has(ChannelAntennas antennas) => Columns == antennas.Transmit && Rows == (antennas.Receive ?? Rows);

    /// <summary>False where a user axis deals the columns otherwise than the antennas do.</summary>
    public bool HasUsersOf(ChannelAntennas antennas) => !Has(Axis.User) || antennas.Users.All(count => count == Length(Axis.Tx));

    public long Length(Axis axis) => Has(axis) ? shape[IndexOf(axis)] : 1;

    /// <summary>The distance in C order between neighbours along an axis.</summary>
    public int Stride(Axis axis) => Has(axis) ? (int)shape.Skip(IndexOf(axis) + 1).Aggregate(1L, (product, length) => product * length) : 0;

    /// <summary>Why the names cannot be those of the array's axes, or null.</summary>
    public string? Misfit(StoredArray array)
    {
        if (axes.Count != shape.Count)
        {
            return $"{axes.Count} axes are named";
        }

        if (axes.Zip(shape).Any(axis => axis is { First: Axis.Unit, Second: not 1 }))
        {
            return "_ stands for an axis of length 1";
        }

        var hasBadParts = Has(Axis.ReIm) && (Length(Axis.ReIm) != 2 || array.IsComplex);
        return hasBadParts ? "reim stands for an axis of length 2 in a real array" : null;
    }

    public override string ToString() => string.Join(',', axes.Select(axis => Names[(int)axis]));

    private static IEnumerable<Axis[]> Namings(long[] shape, Axis[] start)
    {
        if (start.Length == shape.Length)
        {
            return [start];
        }

        Axis[] choices = shape[start.Length] == 1 ? [Axis.Unit] : [.. Enum.GetValues<Axis>().Except([Axis.Unit, .. start])];
        return choices.SelectMany(axis => Namings(shape, [.. start, axis]));
    }

    private int IndexOf(Axis axis) => axes.TakeWhile(other => other != axis).Count();

    /// <summary>How unusual the naming is. Most arrays have few axes besides the antennas', and rx just before tx.</summary>
    private int Oddness()
    {
        Axis[] antennaAxes = [.. axes.Where(axis => axis is Axis.Rx or Axis.User or Axis.Tx)];
        var antennaSpan = antennaAxes.Length == 0 ? 0 : IndexOf(antennaAxes[^1]) - IndexOf(antennaAxes[0]) + 1;
        bool[] oddities =
        [
            Has(Axis.Time),
            Has(Axis.Tone),
            Has(Axis.Tone) && !Has(Axis.Time),
            !Has(Axis.Rx),
            antennaSpan > antennaAxes.Length,
            Has(Axis.Rx) && IndexOf(Axis.Tx) < IndexOf(Axis.Rx),
            Has(Axis.User) && IndexOf(Axis.Tx) < IndexOf(Axis.User),
            Has(Axis.ReIm) && axes[^1] != Axis.ReIm,
            Rows > Math.Max(Length(Axis.Time), Length(Axis.Tone)) && Has(Axis.Time),
        ];
        return oddities.Count(isOdd => isOdd);
    }
}
