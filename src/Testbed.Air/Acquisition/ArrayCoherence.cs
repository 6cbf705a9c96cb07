using System.Numerics;
using Testbed.Mimo;

namespace Testbed.Air.Acquisition;

/// <summary>
/// Notices receivers that do not share a frequency reference: from one probe to the next, all of one device's
/// channels turn together against the first device's. Fading turns each link on its own, and does not count.
/// </summary>
internal sealed class ArrayCoherence(IReadOnlyList<int> deviceChannels, UplinkLayout layout)
{
    private const double MaxRadians = 0.5;

    /// <summary>Links turn together if their sum keeps this share of their size, on each of the two devices.</summary>
    private const double Together = 0.95;

    /// <summary>Fewer links may turn together by chance.</summary>
    private const int MinLinks = 8;

    private const int MinProbes = 5;

    private readonly ComplexMatrix previous = new(layout.ReceiveAntennas, layout.TransmitAntennas);
    private readonly int[] turns = new int[deviceChannels.Count];
    private int probes;

    /// <summary>Whether there are several devices, and too few probes so far to judge them.</summary>
    public bool NeedsProbes => deviceChannels.Count > 1 && probes < MinProbes;

    /// <summary>A device that turned in most probes so far, or null.</summary>
    public int? DriftingDevice
    {
        get
        {
            var device = Array.FindIndex(turns, count => 2 * count > probes);
            return device > 0 && !NeedsProbes ? device : null;
        }
    }

    /// <summary>Takes in the channel of a probe in which every user was heard.</summary>
    public void Add(ComplexMatrix channel)
    {
        var firstRow = deviceChannels[0];
        for (var device = 1; device < deviceChannels.Count && probes > 0; device++)
        {
            turns[device] += HasTurned(channel, firstRow, deviceChannels[device]) ? 1 : 0;
            firstRow += deviceChannels[device];
        }

        previous.CopyFrom(channel);
        probes++;
    }

    private bool HasTurned(ComplexMatrix channel, int firstRow, int rows)
    {
        var sum = Complex.Zero;
        var size = 0.0;
        for (var user = 0; user < layout.Users; user++)
        {
            var own = Compare(channel, user, firstRow, rows);
            var reference = Compare(channel, user, 0, deviceChannels[0]);
            sum += own.Product * Complex.Conjugate(reference.Product);
            size += own.Size * reference.Size;
        }

        var hasEnoughLinks = layout.TransmitAntennas * (deviceChannels[0] + rows) >= MinLinks;
        return hasEnoughLinks && sum.Magnitude > Together * Together * size && Math.Abs(sum.Phase) > MaxRadians;
    }

    private (Complex Product, double Size) Compare(ComplexMatrix channel, int user, int firstRow, int rows)
    {
        var product = Complex.Zero;
        var size = 0.0;
        for (var row = firstRow; row < firstRow + rows; row++)
        {
            for (var column = layout.FirstColumn(user); column < layout.FirstColumn(user) + layout.UserAntennas[user]; column++)
            {
                var link = channel[row, column] * Complex.Conjugate(previous[row, column]);
                product += link;
                size += link.Magnitude;
            }
        }

        return (product, size);
    }
}
