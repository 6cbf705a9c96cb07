using System.Security.Cryptography;

namespace Testbed.Hashing;

/// <summary>
/// A running SHA-256 or SHA-512. Use it in place of System.Security.Cryptography, which ends the process on a Linux where libssl
/// is missing or cannot be mapped. Other systems bring their own code, which is used.
/// </summary>
internal abstract class Checksum : IDisposable
{
    private const int BlockBytes = 1 << 16;

    private static bool HasSystemCode => OperatingSystem.IsWindows() || OperatingSystem.IsMacOS();

    public static Checksum Sha256() => HasSystemCode ? new SystemChecksum(HashAlgorithmName.SHA256) : PortableSha2.Create256();

    public static Checksum Sha512() => HasSystemCode ? new SystemChecksum(HashAlgorithmName.SHA512) : PortableSha2.Create512();

    /// <summary>For short texts, which are not worth loading a library for.</summary>
    public static byte[] Sha256Of(ReadOnlySpan<byte> bytes)
    {
        using var checksum = PortableSha2.Create256();
        checksum.Append(bytes);
        return checksum.Current();
    }

    /// <summary>The rest of a stream, in lower-case hexadecimal.</summary>
    public static string Sha256Of(Stream stream) => OfStream(Sha256(), stream);

    /// <summary>The rest of a stream, in lower-case hexadecimal.</summary>
    public static string Sha512Of(Stream stream) => OfStream(Sha512(), stream);

    public abstract void Append(ReadOnlySpan<byte> bytes);

    /// <summary>The hash of all that has been appended. More may follow.</summary>
    public abstract byte[] Current();

    /// <summary>The same in lower-case hexadecimal.</summary>
    public string ToHex() => Convert.ToHexStringLower(Current());

    public abstract void Dispose();

    private static string OfStream(Checksum checksum, Stream stream)
    {
        using (checksum)
        {
            var block = new byte[BlockBytes];
            for (int count; (count = stream.Read(block)) > 0;)
            {
                checksum.Append(block.AsSpan(0, count));
            }

            return checksum.ToHex();
        }
    }

    private sealed class SystemChecksum(HashAlgorithmName algorithm) : Checksum
    {
        private readonly IncrementalHash hash = IncrementalHash.CreateHash(algorithm);

        public override void Append(ReadOnlySpan<byte> bytes) => hash.AppendData(bytes);

        public override byte[] Current() => hash.GetCurrentHash();

        public override void Dispose() => hash.Dispose();
    }
}
