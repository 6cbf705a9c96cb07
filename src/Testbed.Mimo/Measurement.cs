using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;

namespace Testbed.Mimo;

/// <summary>What one frame tells a learner. It is reused for the next frame, so copy what must last.</summary>
public sealed class Measurement
{
    private readonly ComplexMatrix[] precisions;
    private readonly ComplexMatrix[] noises;
    private readonly ComplexMatrix[][] channels;
    private readonly ComplexMatrix[] means;
    private readonly PairwiseGradient pairwise;

    /// <param name="layout">The uplink that is measured.</param>
    /// <param name="pilots">Independent channel estimates in each frame; 1 means that the channel is exact.</param>
    public Measurement(UplinkLayout layout, int pilots)
    {
        ArgumentNullException.ThrowIfNull(layout);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pilots);
        var n = layout.ReceiveAntennas;
        Layout = layout;
        Pilots = pilots;
        precisions = layout.PerTone(n, n);
        noises = layout.PerTone(n, n);
        channels = [.. layout.Tones.Select(
            _ => Enumerable.Range(0, pilots).Select(_ => new ComplexMatrix(n, layout.TransmitAntennas)).ToArray())];
        means = pilots == 1 ? [.. channels.Select(estimates => estimates[0])] : layout.PerTone(n, layout.TransmitAntennas);
        pairwise = new(layout);
        Gradients = new(layout);
        Carried = new(layout);
        Present = [.. Enumerable.Repeat(true, layout.Users)];
        foreach (var noise in noises)
        {
            noise.View.SetIdentity();
        }
    }

    /// <summary>The sizes of what was measured.</summary>
    public UplinkLayout Layout { get; }

    /// <summary>How many independent estimates of each tone's channel it holds.</summary>
    public int Pilots { get; }

    /// <summary>The covariances that were on the air, which may be older than the learner's latest.</summary>
    public CovarianceProfile Carried { get; }

    /// <summary>False for a user who was not heard. Its channel columns are zero, and its covariance must stay.</summary>
    public bool[] Present { get; }

    /// <summary>The frame's number. It skips where frames were dropped.</summary>
    public long Frame { get; set; }

    /// <summary>How many frames after <see cref="Frame"/> the learner's answer will be on the air.</summary>
    public int Lead { get; set; } = 1;

    /// <summary>
    /// Set where the estimates come from pilots on the air, which leave each user's common phase unknown: the share of a period
    /// by which each user's pilots come before the middle of the data. Null for matrices.
    /// </summary>
    internal double[]? PilotLeads { get; set; }

    internal UserMatrices Gradients { get; }

    /// <summary>The estimate of W⁻¹, the inverse covariance of signal plus noise.</summary>
    public ComplexMatrix Precision(int tone) => precisions[tone];

    /// <summary>The noise covariance, in the units of the channel.</summary>
    public ComplexMatrix Noise(int tone) => noises[tone];

    /// <summary>One estimate of the channel: receive antennas × all users' antennas.</summary>
    public ComplexMatrix Channel(int tone, int pilot) => channels[tone][pilot];

    /// <summary>The mean of the channel estimates.</summary>
    public ComplexMatrix MeanChannel(int tone) => means[tone];

    /// <summary>An unbiased estimate of V = H†W⁻¹H, averaged over the subband: the gradient of the sum rate in nats.</summary>
    public ComplexMatrix Gradient(int user, int subband) => Gradients[user, subband];

    internal void CopyFrom(Measurement source)
    {
        for (var tone = 0; tone < channels.Length; tone++)
        {
            precisions[tone].CopyFrom(source.precisions[tone]);
            noises[tone].CopyFrom(source.noises[tone]);
            means[tone].CopyFrom(source.means[tone]);
            for (var pilot = 0; pilot < Pilots; pilot++)
            {
                channels[tone][pilot].CopyFrom(source.channels[tone][pilot]);
            }
        }

        Gradients.CopyFrom(source.Gradients);
        Carried.CopyFrom(source.Carried);
        source.Present.CopyTo(Present, 0);
        Frame = source.Frame;
        Lead = source.Lead;
        PilotLeads = source.PilotLeads;
    }

    /// <summary>Computes the gradients and mean channels. Call it after filling the precisions and channels.</summary>
    internal void Refresh()
    {
        Gradients.Clear();
        for (var tone = 0; tone < channels.Length; tone++)
        {
            pairwise.Add(tone, precisions[tone], channels[tone], means[tone], Gradients);
        }

        pairwise.Finish(Gradients);
    }
}
