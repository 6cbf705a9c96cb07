using Testbed.Captures.Reading;
using Testbed.Experiments;
using Testbed.Experiments.Toml;
using Testbed.Hashing;
using Testbed.Results.Recording;

namespace Testbed.Control.Payloads;

/// <summary>A user's payload_file, read whole before anything is sent, so that it cannot change on the way.</summary>
internal sealed record PayloadFile(FileHeader Header, byte[] Content)
{
    private static readonly TimeSpan OpeningPatience = TimeSpan.FromSeconds(2);

    /// <exception cref="InputException">A file is missing, unreadable or too large.</exception>
    public static IReadOnlyList<PayloadFile> ReadAll(ExperimentDocument document, Experiment experiment)
    {
        List<PayloadFile> files = [];
        var total = 0L;
        foreach (var (user, path) in experiment.Payload.Files.Index())
        {
            if (path is null)
            {
                continue;
            }

            var table = document.Root.Tables("user")[experiment.Users[user].TableIndex];
            var content = Read(table, path, Limits.PayloadBytesInAll - total);
            total += content.Length;
            files.Add(new(new(user, content.Length, Sha256Of(content)), content));
        }

        return files;
    }

    public static string Sha256Of(ReadOnlySpan<byte> content)
    {
        using var checksum = Checksum.Sha256();
        checksum.Append(content);
        return checksum.ToHex();
    }

    /// <summary>Pipes and devices have a length of zero too, and opening one can wait for ever.</summary>
    private static bool IsEmptyFile(string path)
    {
        var check = Task.Run(() =>
        {
            using var stream = File.OpenRead(path);
            return stream.CanSeek && stream.ReadByte() < 0;
        });
        return Task.WaitAny([check], OpeningPatience) == 0 && check.GetAwaiter().GetResult();
    }

    private static byte[] Read(Section table, string path, long room)
    {
        InputException Refusal(string problem) => table.Error(PayloadOptions.FileKey, $"names {path}, which {problem}");
        try
        {
            if (DiskFile.Find(path) is not { } file)
            {
                throw Refusal(Directory.Exists(path) ? "is a folder. Name a file." : "does not exist. Check the path.");
            }

            if (file.Length == 0 && !IsEmptyFile(path))
            {
                throw Refusal("is a pipe or a device, whose size is not known. Save its bytes in a file, and name that.");
            }

            if (file.Length > Math.Min(room, Limits.PayloadBytes))
            {
                throw Refusal($"has {file.Length} bytes. The limit is {Limits.PayloadBytes >> 20} MiB for a user, "
                    + $"and {Limits.PayloadBytesInAll >> 20} MiB for all users together. Send a part of it.");
            }

            var content = new byte[file.Length];
            using var stream = file.Open();
            stream.ReadExactly(content);
            return content;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Refusal($"cannot be read: {error.Message}");
        }
    }
}
