using System.Text;
using System.Text.Unicode;

namespace Testbed.Text;

/// <summary>Reads text as people save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or a legacy code page.</summary>
internal static class TextFile
{
    public static string Read(string path, long maxBytes) => ReadDecoded(path, maxBytes).Text;

    public static DecodedText ReadDecoded(string path, long maxBytes)
    {
        try
        {
            if (Directory.Exists(path))
            {
                throw new InputException($"{path} is a folder. Name a file.");
            }

            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var bytes = new MemoryStream();
            var block = new byte[1 << 16];
            for (int count; (count = file.Read(block)) > 0;)
            {
                bytes.Write(block, 0, count);
                if (bytes.Length > maxBytes || (file.CanSeek && file.Length > maxBytes))
                {
                    throw new InputException(
                        $"{path} is larger than the limit of {maxBytes} bytes for this kind of file. Check that it is the right file.");
                }
            }

            var content = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
            var isLegacy = ReferenceEquals(EncodingOf(content), LegacyText.Utf8) && !Utf8.IsValid(content);
            return new(Decode(content, path), isLegacy);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{path} does not exist. Check the path.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path} cannot be read: {error.Message}", error);
        }
    }

    public static string Decode(ReadOnlySpan<byte> bytes, string name)
    {
        try
        {
            // An earlier conversion may have left replacement characters, which the TOML parser refuses even in a comment.
            return EncodingOf(bytes).GetString(bytes).TrimStart('\uFEFF').Replace('\uFFFD', '?');
        }
        catch (DecoderFallbackException error)
        {
            var line = bytes[..Math.Clamp(error.Index, 0, bytes.Length)].Count((byte)'\n') + 1;
            throw new InputException($"{name}:{line}: this is not UTF-8 or UTF-16 text. Save the file as UTF-8.", error);
        }
    }

    private static Encoding EncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => new UTF32Encoding(false, false, true),
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(true, false, true),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => new UnicodeEncoding(false, false, true),
        [0xFE, 0xFF, ..] or [0, not 0, ..] => new UnicodeEncoding(true, false, true),
        _ when bytes.Contains((byte)0) => new UTF8Encoding(false, true),
        _ => LegacyText.Utf8,
    };
}
