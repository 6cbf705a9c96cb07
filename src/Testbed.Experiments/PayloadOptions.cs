using Testbed.Experiments.Toml;

namespace Testbed.Experiments;

/// <summary>The [payload] table, and each user's payload_file.</summary>
/// <param name="IsCoded">Whether the data symbols carry coded bits, in place of Gaussian codewords.</param>
/// <param name="Files">For each user, the full path of the file that it sends, or null. Nothing here opens one.</param>
internal sealed record PayloadOptions(bool IsCoded, IReadOnlyList<string?> Files)
{
    public const string FileKey = "payload_file";

    public static PayloadOptions Read(Section root, IReadOnlyList<Node> users)
    {
        var isCoded = root.Table("payload").Choice("mode", "gaussian", "gaussian", "coded") == "coded";
        var tables = root.Tables("user");
        string?[] paths = [.. tables.Select(table => table.OptionalPath(FileKey))];
        foreach (var table in tables.Where((_, index) => paths[index] is not null && !isCoded))
        {
            table.Warn(FileKey, "is not sent, since Gaussian codewords carry no bits. Set payload.mode = \"coded\".");
        }

        return new(isCoded, [.. users.Select(user => isCoded ? paths[user.TableIndex] : null)]);
    }

    /// <summary>Refuses an estimator that would leave data symbols unread.</summary>
    public void Check(Section root, EstimatorOptions estimator, int dataSymbols)
    {
        if (IsCoded && estimator.DataSymbols < dataSymbols)
        {
            throw root.Table("estimator").Error("data_symbols", $"cannot be below the frame's {dataSymbols} with a coded payload, "
                + "whose blocks lie on all of them. Leave it out, or lower frame.data_symbols.");
        }
    }
}
