using System.IO.Compression;
using Testbed.Captures.Arrays;
using Testbed.Captures.Formats;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Npy;

/// <summary>A .npz file: a zip archive with a .npy file for each variable. Members are read in place.</summary>
internal static class NpzReader
{
    private const string Extension = ".npy";

    public static List<StoredArray> List(CaptureFile file)
    {
        using var stream = file.Open();
        using var zip = new ZipArchive(stream);
        if (zip.Entries.Count > Limits.ArchiveMembers)
        {
            throw file.Error($"it has more than the limit of {Limits.ArchiveMembers} members.");
        }

        if (!zip.Entries.Any(IsArray))
        {
            throw file.Error("this zip archive holds no .npy member, so it is not a .npz file. Unpack it, and name what is inside.");
        }

        return [.. zip.Entries.Select((entry, index) => Describe(file, entry, index))];
    }

    private static bool IsArray(ZipArchiveEntry entry) => entry.FullName.EndsWith(Extension, StringComparison.Ordinal);

    private static StoredArray Describe(CaptureFile file, ZipArchiveEntry entry, int index)
    {
        if (!IsArray(entry))
        {
            return StoredArray.Other(entry.FullName, "a file of another kind");
        }

        var name = entry.FullName[..^Extension.Length];
        var path = $"{file.Path}, variable {Warnings.Quote(name)},";
        var array = NpyReader.Describe(name, path, entry.Open);
        return array.Fill is null ? array : array with { Fill = values => NpyReader.Describe(name, path, Reopen).Fill!(values) };

        Stream Reopen()
        {
            var stream = file.Open();
            return new MemberStream(new ZipArchive(stream).Entries[index].Open(), stream);
        }
    }
}
