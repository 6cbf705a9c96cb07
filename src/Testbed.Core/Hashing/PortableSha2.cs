using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Hashing;

/// <summary>SHA-256 and SHA-512 as FIPS 180-4 defines them. They differ in their word, rounds and rotations.</summary>
internal static class PortableSha2
{
    private static readonly int[] Primes =
        [.. Enumerable.Range(2, 408).Where(number => Enumerable.Range(2, number - 2).All(divisor => number % divisor != 0))];

    private static readonly ulong[] InitialWords = [.. Primes.Take(8).Select(prime => FractionOfRoot(prime, 2))];
    private static readonly ulong[] RoundWords = [.. Primes.Select(prime => FractionOfRoot(prime, 3))];

    private interface IVariant<TWord>
    {
        static abstract int WordBytes { get; }

        static abstract int Rounds { get; }

        static abstract TWord Sum0(TWord x);

        static abstract TWord Sum1(TWord x);

        static abstract TWord Sigma0(TWord x);

        static abstract TWord Sigma1(TWord x);
    }

    public static Checksum Create256() => new Engine<uint, Variant256>();

    public static Checksum Create512() => new Engine<ulong, Variant512>();

    /// <summary>The first 64 bits after the point of a prime's square or cube root.</summary>
    private static ulong FractionOfRoot(int prime, int degree)
    {
        var target = new BigInteger(prime) << (64 * degree);
        var root = BigInteger.Zero;
        for (var bit = BigInteger.One << 68; !bit.IsZero; bit >>= 1)
        {
            if (BigInteger.Pow(root + bit, degree) <= target)
            {
                root += bit;
            }
        }

        return (ulong)(root & ulong.MaxValue);
    }

    private readonly struct Variant256 : IVariant<uint>
    {
        public static int WordBytes => 4;

        public static int Rounds => 64;

        public static uint Sum0(uint x) => uint.RotateRight(x, 2) ^ uint.RotateRight(x, 13) ^ uint.RotateRight(x, 22);

        public static uint Sum1(uint x) => uint.RotateRight(x, 6) ^ uint.RotateRight(x, 11) ^ uint.RotateRight(x, 25);

        public static uint Sigma0(uint x) => uint.RotateRight(x, 7) ^ uint.RotateRight(x, 18) ^ (x >> 3);

        public static uint Sigma1(uint x) => uint.RotateRight(x, 17) ^ uint.RotateRight(x, 19) ^ (x >> 10);
    }

    private readonly struct Variant512 : IVariant<ulong>
    {
        public static int WordBytes => 8;

        public static int Rounds => 80;

        public static ulong Sum0(ulong x) => ulong.RotateRight(x, 28) ^ ulong.RotateRight(x, 34) ^ ulong.RotateRight(x, 39);

        public static ulong Sum1(ulong x) => ulong.RotateRight(x, 14) ^ ulong.RotateRight(x, 18) ^ ulong.RotateRight(x, 41);

        public static ulong Sigma0(ulong x) => ulong.RotateRight(x, 1) ^ ulong.RotateRight(x, 8) ^ (x >> 7);

        public static ulong Sigma1(ulong x) => ulong.RotateRight(x, 19) ^ ulong.RotateRight(x, 61) ^ (x >> 6);
    }

    private sealed class Engine<TWord, TVariant> : Checksum
        where TWord : unmanaged, IBinaryInteger<TWord>
        where TVariant : struct, IVariant<TWord>
    {
        private const int BlockWords = 16;

        private static readonly TWord[] Constants = Array.ConvertAll(RoundWords, LeadingBits);

        private readonly TWord[] state = Array.ConvertAll(InitialWords, LeadingBits);
        private readonly byte[] pending = new byte[BlockSize];
        private long length;

        private static int BlockSize => BlockWords * TVariant.WordBytes;

        private int PendingBytes => (int)(length % BlockSize);

        public override void Append(ReadOnlySpan<byte> bytes)
        {
            while (!bytes.IsEmpty)
            {
                var count = Math.Min(bytes.Length, BlockSize - PendingBytes);
                bytes[..count].CopyTo(pending.AsSpan(PendingBytes));
                bytes = bytes[count..];
                length += count;
                if (PendingBytes == 0)
                {
                    Compress(state, pending);
                }
            }
        }

        public override byte[] Current()
        {
            // The message ends with a 1 bit, zeros, and its length in bits as two words.
            var endsInThisBlock = PendingBytes + 1 + (2 * TVariant.WordBytes) <= BlockSize;
            var tail = new byte[endsInThisBlock ? BlockSize : 2 * BlockSize];
            pending.AsSpan(0, PendingBytes).CopyTo(tail);
            tail[PendingBytes] = 0x80;
            BinaryPrimitives.WriteInt64BigEndian(tail.AsSpan(^sizeof(long)), 8 * length);

            TWord[] words = [.. state];
            foreach (var block in tail.Chunk(BlockSize))
            {
                Compress(words, block);
            }

            var hash = new byte[words.Length * TVariant.WordBytes];
            for (var i = 0; i < words.Length; i++)
            {
                words[i].WriteBigEndian(hash, i * TVariant.WordBytes);
            }

            return hash;
        }

        public override void Dispose()
        {
        }

        private static TWord LeadingBits(ulong word) => TWord.CreateTruncating(word >> (64 - (8 * TVariant.WordBytes)));

        /// <summary>The standard moves every word along by one in each round. Here the caller names them in turn instead.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Round(TWord a, TWord b, TWord c, ref TWord d, TWord e, TWord f, TWord g, ref TWord h, TWord input)
        {
            var first = h + input + (g ^ (e & (f ^ g))) + TVariant.Sum1(e);
            d += first;
            h = first + (b ^ ((a ^ b) & (b ^ c))) + TVariant.Sum0(a);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        [SkipLocalsInit]
        private static void Compress(Span<TWord> words, ReadOnlySpan<byte> block)
        {
            Span<TWord> w = stackalloc TWord[TVariant.Rounds];
            for (var t = 0; t < BlockWords; t++)
            {
                w[t] = TWord.ReadBigEndian(block.Slice(t * TVariant.WordBytes, TVariant.WordBytes), isUnsigned: true);
            }

            for (var t = BlockWords; t < w.Length; t++)
            {
                w[t] = TVariant.Sigma1(w[t - 2]) + w[t - 7] + TVariant.Sigma0(w[t - 15]) + w[t - 16];
            }

            TWord a = words[0], b = words[1], c = words[2], d = words[3], e = words[4], f = words[5], g = words[6], h = words[7];
            for (var t = 0; t < w.Length; t++)
            {
                var first = h + TVariant.Sum1(e) + ((e & f) ^ (~e & g)) + Constants[t] + w[t];
                var second = TVariant.Sum0(a) + ((a & b) ^ (a & c) ^ (b & c));
                h = g;
                g = f;
                f = e;
                e = d + first;
                d = c;
                c = b;
                b = a;
                a = first + second;
            }

            ReadOnlySpan<TWord> mixed = [a, b, c, d, e, f, g, h];
            for (var i = 0; i < words.Length; i++)
            {
                words[i] += mixed[i];
            }
        }
    }
}
