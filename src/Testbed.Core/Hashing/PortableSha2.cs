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

        static abstract TWord Read(ReadOnlySpan<byte> bigEndian);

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

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static uint Read(ReadOnlySpan<byte> bigEndian) => BinaryPrimitives.ReadUInt32BigEndian(bigEndian);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static uint Sum0(uint x) => uint.RotateRight(x, 2) ^ uint.RotateRight(x, 13) ^ uint.RotateRight(x, 22);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static uint Sum1(uint x) => uint.RotateRight(x, 6) ^ uint.RotateRight(x, 11) ^ uint.RotateRight(x, 25);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static uint Sigma0(uint x) => uint.RotateRight(x, 7) ^ uint.RotateRight(x, 18) ^ (x >> 3);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static uint Sigma1(uint x) => uint.RotateRight(x, 17) ^ uint.RotateRight(x, 19) ^ (x >> 10);
    }

    private readonly struct Variant512 : IVariant<ulong>
    {
        public static int WordBytes => 8;

        public static int Rounds => 80;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static ulong Read(ReadOnlySpan<byte> bigEndian) => BinaryPrimitives.ReadUInt64BigEndian(bigEndian);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static ulong Sum0(ulong x) => ulong.RotateRight(x, 28) ^ ulong.RotateRight(x, 34) ^ ulong.RotateRight(x, 39);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static ulong Sum1(ulong x) => ulong.RotateRight(x, 14) ^ ulong.RotateRight(x, 18) ^ ulong.RotateRight(x, 41);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static ulong Sigma0(ulong x) => ulong.RotateRight(x, 1) ^ ulong.RotateRight(x, 8) ^ (x >> 7);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static ulong Sigma1(ulong x) => ulong.RotateRight(x, 19) ^ ulong.RotateRight(x, 61) ^ (x >> 6);
    }

    private sealed class Engine<TWord, TVariant> : Checksum
        where TWord : unmanaged, IBinaryInteger<TWord>
        where TVariant : struct, IVariant<TWord>
    {
        private const int BlockWords = 16;
        private const int StateWords = 8;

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
                if (PendingBytes == 0 && bytes.Length >= BlockSize)
                {
                    Compress(state, bytes[..BlockSize]);
                    bytes = bytes[BlockSize..];
                    length += BlockSize;
                    continue;
                }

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

        /// <summary>Works out the word of the schedule that lies a block after word t, while the round waits for its own sums.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Extend(Span<TWord> w, int t) =>
            w[t + BlockWords] = TVariant.Sigma1(w[t + 14]) + w[t + 9] + TVariant.Sigma0(w[t + 1]) + w[t];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        [SkipLocalsInit]
        private static void Compress(Span<TWord> words, ReadOnlySpan<byte> block)
        {
            Span<TWord> schedule = stackalloc TWord[TVariant.Rounds + BlockWords];
            for (var t = 0; t < BlockWords; t++)
            {
                schedule[t] = TVariant.Read(block.Slice(t * TVariant.WordBytes, TVariant.WordBytes));
            }

            var allConstants = Constants;
            TWord a = words[0], b = words[1], c = words[2], d = words[3], e = words[4], f = words[5], g = words[6], h = words[7];
            for (var t = 0; t < TVariant.Rounds; t += StateWords)
            {
                var w = schedule.Slice(t, StateWords + BlockWords);
                var constants = new ReadOnlySpan<TWord>(allConstants, t, StateWords);
                Round(a, b, c, ref d, e, f, g, ref h, constants[0] + w[0]);
                Extend(w, 0);
                Round(h, a, b, ref c, d, e, f, ref g, constants[1] + w[1]);
                Extend(w, 1);
                Round(g, h, a, ref b, c, d, e, ref f, constants[2] + w[2]);
                Extend(w, 2);
                Round(f, g, h, ref a, b, c, d, ref e, constants[3] + w[3]);
                Extend(w, 3);
                Round(e, f, g, ref h, a, b, c, ref d, constants[4] + w[4]);
                Extend(w, 4);
                Round(d, e, f, ref g, h, a, b, ref c, constants[5] + w[5]);
                Extend(w, 5);
                Round(c, d, e, ref f, g, h, a, ref b, constants[6] + w[6]);
                Extend(w, 6);
                Round(b, c, d, ref e, f, g, h, ref a, constants[7] + w[7]);
                Extend(w, 7);
            }

            ReadOnlySpan<TWord> mixed = [a, b, c, d, e, f, g, h];
            for (var i = 0; i < words.Length; i++)
            {
                words[i] += mixed[i];
            }
        }
    }
}
