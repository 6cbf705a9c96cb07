using Testbed.Results;

namespace Testbed.Reports.Calibration;

/// <summary>How a page names a calibration's figures.</summary>
internal static class FigureWords
{
    private const int MaxStemLength = 80;
    private static readonly string[] Acronyms = ["rx", "tx", "dc", "cfo", "snr"];

    /// <summary>The quantity in words, such as "RX image".</summary>
    public static string Title(this CalibrationFigure figure) =>
        string.Join(' ', (figure.Quantity ?? "").Split('_', StringSplitOptions.RemoveEmptyEntries).Select(Word));

    /// <summary>Nothing but letters and digits passes from the stored text into a file's name.</summary>
    public static string FileStem(this CalibrationFigure figure) =>
        string.Concat((figure.Quantity ?? "figure").Take(MaxStemLength).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));

    public static string Place(this CalibrationFigure figure) =>
        figure.Channel is null ? $"{figure.Node}" : $"{figure.Node}/{figure.Channel}";

    /// <summary>A level is bounded from above, and its uncertainty is a level too. Any other quantity is bounded in magnitude.</summary>
    public static bool IsLevel(this CalibrationFigure figure) => figure.Unit is "dBc" or "dBFS";

    private static string Word(string word, int index)
    {
        if (Acronyms.Contains(word))
        {
            return word.ToUpperInvariant();
        }

        return index == 0 ? char.ToUpperInvariant(word[0]) + word[1..] : word;
    }
}
