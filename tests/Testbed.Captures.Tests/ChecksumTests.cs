using System.Security.Cryptography;
using Testbed.Hashing;

namespace Testbed.Captures.Tests;

public sealed class ChecksumTests
{
    [Fact]
    public void The_portable_hashes_agree_with_the_systems_at_every_length_round_a_block()
    {
        byte[] bytes = [.. Enumerable.Range(0, 700).Select(i => (byte)(i * i % 251))];
        using var sha256 = PortableSha2.Create256();
        using var sha512 = PortableSha2.Create512();

        for (var length = 0; length < bytes.Length; length++)
        {
            Assert.Equal(SHA256.HashData(bytes.AsSpan(0, length)), sha256.Current());
            Assert.Equal(SHA512.HashData(bytes.AsSpan(0, length)), sha512.Current());
            Assert.Equal(sha256.Current(), Checksum.Sha256Of(bytes.AsSpan(0, length)));
            sha256.Append([bytes[length]]);
            sha512.Append([bytes[length]]);
        }
    }

    [Fact]
    public void No_other_product_code_uses_the_cryptography_that_needs_libssl()
    {
        string[] folders = ["src", "hardware", "calibration"];

        var users = folders
            .SelectMany(folder => Directory.EnumerateFiles(Repository.File(folder), "*.cs", SearchOption.AllDirectories))
            .Where(path => File.ReadAllText(path).Contains("System.Security.Cryptography", StringComparison.Ordinal));

        Assert.Equal(["Checksum.cs"], users.Select(Path.GetFileName));
    }
}
