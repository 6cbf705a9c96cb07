using System.Numerics.Tensors;
using Testbed.Dsp;

namespace Testbed.Captures.Inspection;

/// <summary>
/// Notices channels that were stored one after another and are read as interleaved. Each then gets an equal part of every true channel,
/// so their powers agree, while the power steps between equal parts of the file.
/// </summary>
internal sealed class LayoutCheck(int channels, long samples)
{
    private const double MaxChannelSpreadDb = 0.5;
    private const double MinPartSpreadDb = 2;

    private readonly double[] partEnergies = new double[channels];
    private readonly long partSamples = Math.Max(1, samples / channels);

    /// <param name="position">The index of the block's first sample.</param>
    public void Add(ReadOnlySpan<Iq> block, long position)
    {
        for (var part = position / partSamples; !block.IsEmpty && part < channels; part++)
        {
            var count = (int)Math.Min(block.Length, ((part + 1) * partSamples) - position);
            partEnergies[part] += TensorPrimitives.SumOfSquares(IqMath.Floats(block[..count]));
            block = block[count..];
            position += count;
        }
    }

    public bool LooksSequential(IEnumerable<double> channelPowers) =>
        SpreadDb([.. channelPowers]) < MaxChannelSpreadDb && SpreadDb(partEnergies) > MinPartSpreadDb;

    private static double SpreadDb(double[] powers) => Decibels.FromPower(powers.Max() / powers.Min());
}
