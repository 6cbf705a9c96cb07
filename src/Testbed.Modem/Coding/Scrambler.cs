using System.Runtime.InteropServices;

namespace Testbed.Modem.Coding;

/// <summary>Scrambles with the length-31 Gold sequence of TS 38.211, section 5.2.1, so that any file gives white symbols.</summary>
internal struct Scrambler
{
    private const int RegisterBits = 31;
    private const int DiscardedBits = 1600;

    /// <summary>The recursions reach three bits ahead, so up to 28 bits can be had at once.</summary>
    private const int StepBits = 25;

    private uint first = 1;
    private uint second;

    private Scrambler(uint initial)
    {
        second = initial & ((1u << RegisterBits) - 1);
        for (var done = 0; done < DiscardedBits; done += StepBits)
        {
            Step();
        }
    }

    public static void Scramble(Span<byte> bits, uint initial)
    {
        var scrambler = new Scrambler(initial);
        for (var start = 0; start < bits.Length; start += StepBits)
        {
            var sequence = scrambler.Step();
            foreach (ref var bit in bits.Slice(start, Math.Min(StepBits, bits.Length - start)))
            {
                bit ^= (byte)(sequence & 1);
                sequence >>= 1;
            }
        }
    }

    /// <summary>Flips the sign of each log-likelihood ratio whose bit was flipped.</summary>
    public static void Descramble(Span<float> ratios, uint initial)
    {
        var scrambler = new Scrambler(initial);
        var words = MemoryMarshal.Cast<float, uint>(ratios);
        for (var start = 0; start < words.Length; start += StepBits)
        {
            var sequence = scrambler.Step();
            foreach (ref var word in words.Slice(start, Math.Min(StepBits, words.Length - start)))
            {
                word ^= sequence << 31;
                sequence >>= 1;
            }
        }
    }

    private static uint ShiftIn(uint register, uint feedback) =>
        (register >> StepBits) | ((feedback & ((1u << StepBits) - 1)) << (RegisterBits - StepBits));

    /// <summary>The next <see cref="StepBits"/> of the sequence, lowest first.</summary>
    private uint Step()
    {
        var sequence = first ^ second;
        first = ShiftIn(first, first ^ (first >> 3));
        second = ShiftIn(second, second ^ (second >> 1) ^ (second >> 2) ^ (second >> 3));
        return sequence;
    }
}
