using System.Globalization;

namespace Testbed.Results;

/// <summary>A row of payload.csv: one stream in one decoded frame. A figure that is not known is NaN.</summary>
internal readonly record struct StreamRow
{
    public const string FileName = "payload.csv";

    public static IReadOnlyList<string> Columns { get; } =
    [
        "frame", "time_s", "trial", "user", "mode", "modulation_bits", "code_rate",
        "blocks", "block_errors", "goodput", "sinr_db", "evm_db",
    ];

    public int Frame { get; init; }

    public double Seconds { get; init; }

    public int Trial { get; init; }

    public int User { get; init; }

    public int Mode { get; init; }

    public int ModulationBits { get; init; }

    public double CodeRate { get; init; }

    public int Blocks { get; init; }

    public int BlockErrors { get; init; }

    /// <summary>Its correct information bits over all the frame's data subcarriers and symbols.</summary>
    public double Goodput { get; init; }

    public double SinrDb { get; init; }

    public double EvmDb { get; init; }

    /// <summary>False for a damaged row. Columns that a later release has added are passed over.</summary>
    public static bool TryParse(ReadOnlySpan<char> line, out StreamRow row)
    {
        row = default;
        Span<double> cells = stackalloc double[Columns.Count];
        var ranges = line.Split(',');
        foreach (ref var cell in cells)
        {
            cell = double.NaN;
            if (!ranges.MoveNext())
            {
                return false;
            }

            var text = line[ranges.Current];
            if (!text.IsEmpty && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out cell))
            {
                return false;
            }
        }

        row = new()
        {
            Frame = (int)cells[0],
            Seconds = cells[1],
            Trial = (int)cells[2],
            User = (int)cells[3],
            Mode = (int)cells[4],
            ModulationBits = (int)cells[5],
            CodeRate = cells[6],
            Blocks = (int)cells[7],
            BlockErrors = (int)cells[8],
            Goodput = cells[9],
            SinrDb = cells[10],
            EvmDb = cells[11],
        };
        return double.IsFinite(row.Seconds + row.CodeRate + row.Goodput);
    }

    public void WriteTo(CsvFile file)
    {
        file.Add(Frame).Add(Seconds).Add(Trial).Add(User).Add(Mode);
        file.Add(ModulationBits).Add(CodeRate).Add(Blocks).Add(BlockErrors);
        file.Add(Goodput).Add(SinrDb).Add(EvmDb).EndRow();
    }
}
