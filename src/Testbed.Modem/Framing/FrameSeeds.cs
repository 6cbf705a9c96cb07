using System.Buffers.Binary;
using Testbed.Dsp;
using Testbed.Modem.Modulation;

namespace Testbed.Modem.Framing;

/// <summary>The sequences that follow from the experiment's seed and a frame's number. One instance serves one thread.</summary>
internal sealed class FrameSeeds(long seed)
{
    private const int SymbolsPerDraw = 32;
    private readonly SeededRandom random = new(0);

    /// <summary>The QPSK that a mode sends wherever it has no block, as on the references. The receiver knows it.</summary>
    public void FillFiller(int frame, int column, Span<Iq> cells)
    {
        random.Restart(seed, "filler", ((long)frame * Limits.TransmitAntennas) + column);
        var qpsk = Qam.Qpsk;
        for (var start = 0; start < cells.Length; start += SymbolsPerDraw)
        {
            var bits = random.NextBits();
            foreach (ref var cell in cells.Slice(start, Math.Min(SymbolsPerDraw, cells.Length - start)))
            {
                cell = qpsk.Point((int)(bits & 3));
                bits >>= 2;
            }
        }
    }

    /// <summary>The scrambler's initial state for one of the frame's blocks.</summary>
    public uint Scrambling(int frame, int block)
    {
        random.Restart(seed, "scrambling", ((long)frame << 32) + block);
        return (uint)random.NextBits();
    }

    /// <summary>The bytes that blocks carry where they carry no file.</summary>
    public void FillBytes(int frame, Span<byte> bytes)
    {
        random.Restart(seed, "payload", frame);
        Span<byte> draw = stackalloc byte[sizeof(ulong)];
        for (var start = 0; start < bytes.Length; start += draw.Length)
        {
            BinaryPrimitives.WriteUInt64LittleEndian(draw, random.NextBits());
            draw[..Math.Min(draw.Length, bytes.Length - start)].CopyTo(bytes[start..]);
        }
    }
}
