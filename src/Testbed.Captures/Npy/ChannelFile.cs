using System.Numerics;
using Testbed.Mimo;

namespace Testbed.Captures.Npy;

/// <summary>A channel from a .npy file: [N, ΣM], [time, N, ΣM], or [time, tone, N, ΣM] where the caller takes tones.</summary>
internal sealed class ChannelFile
{
    private readonly Complex[] values;

    private ChannelFile(string path, NpyArray array)
    {
        var shape = array.Shape;
        Path = path;
        values = array.Values;
        HasTimeAxis = shape.Length > 2;
        Times = HasTimeAxis ? shape[0] : 1;
        Tones = shape.Length == 4 ? shape[1] : 1;
        (Rows, Columns) = (shape[^2], shape[^1]);
    }

    public string Path { get; }

    public bool HasTimeAxis { get; }

    /// <summary>The length of the time axis; 1 without one.</summary>
    public int Times { get; }

    public int Tones { get; }

    /// <summary>Receive antennas.</summary>
    public int Rows { get; }

    /// <summary>The antennas of all users together.</summary>
    public int Columns { get; }

    public Complex this[int time, int row, int column] => this[time, 0, row, column];

    public Complex this[int time, int tone, int row, int column] => values[(((((time * Tones) + tone) * Rows) + row) * Columns) + column];

    public static ChannelFile Load(string path, bool allowTones = false)
    {
        var array = NpyReader.Read(path);
        var shape = $"{path} has shape [{string.Join(", ", array.Shape)}]";
        if (array.Shape.Length < 2 || array.Shape.Length > (allowTones ? 4 : 3))
        {
            throw new InputException($"{shape}. Save a channel as [receive, transmit] or [time, receive, transmit]{(allowTones ? ", or [time, tone, receive, transmit]" : ". For [time, tone, receive, transmit], give solve --subbands")}.");
        }

        var file = new ChannelFile(path, array);
        return file.Rows <= Limits.ReceiveAntennas && file.Columns <= Limits.TransmitAntennas && file.Tones <= Limits.FftSize
            ? file
            : throw new InputException($"{shape}, above the limit of {Limits.ReceiveAntennas} receive antennas, {Limits.TransmitAntennas} transmit antennas and {Limits.FftSize} tones. Check the order of its axes.");
    }

    /// <summary>Refuses a file whose columns cannot be dealt to these users.</summary>
    public void RequireColumns(IReadOnlyList<int> userAntennas)
    {
        if (userAntennas.Sum() != Columns)
        {
            throw new InputException(
                $"{Path} has {Columns} columns, but the users' antennas ({string.Join(',', userAntennas)}) add up to {userAntennas.Sum()}. "
                + (userAntennas.Sum() == Rows ? "It may be transposed: rows are receive antennas." : "Give one column to each transmit antenna."));
        }
    }

    /// <summary>The largest |h|² in a range of columns, at any time and tone.</summary>
    public double PeakPower(int firstColumn, int count)
    {
        var peak = 0.0;
        for (var row = firstColumn; row < values.Length; row += Columns)
        {
            foreach (var h in values.AsSpan(row, count))
            {
                peak = Math.Max(peak, (h.Real * h.Real) + (h.Imaginary * h.Imaginary));
            }
        }

        return peak;
    }

    public void CopyTo(int time, ComplexMatrix matrix, int tone = 0)
    {
        for (var r = 0; r < Rows; r++)
        {
            for (var c = 0; c < Columns; c++)
            {
                matrix[r, c] = this[time, tone, r, c];
            }
        }
    }
}
