using System.Globalization;
using Microsoft.VisualBasic.FileIO;
using Testbed.Captures.Arrays;

namespace Testbed.Results.Export;

/// <summary>
/// A stored table as a variable with a field for each column. A column is numbers, with NaN for empty cells, or else texts.
/// </summary>
internal static class CsvVariables
{
    public static Variable Read(string path, Action<string> warn, CancellationToken cancel)
    {
        var header = Rows(path, cancel).FirstOrDefault() ?? [];
        List<double>?[] numbers = [.. header.Select(_ => new List<double>())];
        var damaged = 0L;
        var cells = 0L;
        foreach (var row in Rows(path, cancel).Skip(1))
        {
            cells += header.Length;
            if (cells > Limits.NpyValues)
            {
                throw new InputException($"{path} has more than the limit of {Limits.NpyValues} cells.");
            }

            damaged += row.Length == header.Length ? 0 : 1;
            for (var column = 0; column < header.Length && row.Length == header.Length; column++)
            {
                numbers[column] = AddNumber(numbers[column], row[column]);
            }
        }

        if (damaged > 0)
        {
            warn($"{path}: {damaged} damaged rows are left out.");
        }

        OrderedDictionary<string, Variable> columns = [];
        foreach (var (column, name) in header.Index())
        {
            Variable values = numbers[column] is { } list
                ? new Variable.Reals([list.Count], [.. list])
                : Texts(path, column, header.Length, cancel);
            VariableNames.Add(columns, name, values);
        }

        return new Variable.Fields(columns);
    }

    /// <summary>Null once a column has shown that it is not numbers.</summary>
    private static List<double>? AddNumber(List<double>? column, string cell)
    {
        var number = double.NaN;
        if (cell.Length > 0 && !double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out number))
        {
            return null;
        }

        column?.Add(number);
        return column;
    }

    private static Variable.Items Texts(string path, int column, int width, CancellationToken cancel)
    {
        // An apostrophe before these keeps a spreadsheet from running the text.
        static string Unguard(string cell) => cell is ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell;
        var cells = Rows(path, cancel).Skip(1).Where(row => row.Length == width).Select(row => Unguard(row[column]));
        return new Variable.Items([.. cells.Select(cell => new Variable.Text(cell))]);
    }

    private static IEnumerable<string[]> Rows(string path, CancellationToken cancel)
    {
        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        while (reader.ReadLine() is { } line)
        {
            cancel.ThrowIfCancellationRequested();
            while (line.AsSpan().Count('"') % 2 == 1 && reader.ReadLine() is { } more)
            {
                line += $"\n{more}";
            }

            yield return line.Contains('"', StringComparison.Ordinal) ? SplitQuoted(line) : line.Split(',');
        }
    }

    private static string[] SplitQuoted(string line)
    {
        using var parser = new TextFieldParser(new StringReader(line)) { Delimiters = [","], TrimWhiteSpace = false };
        try
        {
            return parser.ReadFields() ?? [];
        }
        catch (MalformedLineException)
        {
            return [];
        }
    }
}
