using System.Security.Cryptography;

namespace Testbed.Modem.Tests.Coding;

/// <summary>The input that other programs were given, and the digest that stands for their output.</summary>
internal static class Pattern
{
    /// <summary>Bit i is the parity of 2654435761·i mod 2³².</summary>
    public static byte[] Bits(int count) => [.. Enumerable.Range(0, count).Select(i => (byte)(uint.PopCount((uint)i * 2654435761) & 1))];

    /// <summary>The start of the SHA-256 of the bits, one to a byte.</summary>
    public static string Digest(ReadOnlySpan<byte> bits) => Convert.ToHexStringLower(SHA256.HashData(bits))[..16];
}
