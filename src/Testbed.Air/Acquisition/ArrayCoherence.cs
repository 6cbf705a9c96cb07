using System.Numerics;
using Testbed.Mimo;

namespace Testbed.Air.Acquisition;

/// <summary>
/// Notices receivers that do not share a frequency reference: from one probe to the next, all of one device's
/// channels turn together against the first device's. Fading turns each link on its own, and does not count.
/// </summary>
internal sealed class ArrayCoherence(IReadOnlyList<int> deviceChannels, UplinkLayout layout)
{
    private const double MostRadians = 0.5;
    private const double Steady = 0.95;
    private readonly ComplexMatrix previous = new(layout.ReceiveAntennas, layout.TransmitAntennas);
    private readonly int[] turns = new int[deviceChannels.Count];
    private int probes;

    /// <summary>A device that turned in most probes so far, or null.</summary>
    public int? DriftingDevice => probes > 4 && Array.FindIndex(turns, count => 2 * count > probes) is var device and > 0 ? device : null;

    /// <summary>Takes in the channel of a probe in which every user was heard.</summary>
    public void Add(ComplexMatrix channel)
    {
        for (int device = 1, first = deviceChannels[0]; device < deviceChannels.Count && probes > 0; first += deviceChannels[device++])
        {
            var (sum, size) = (Complex.Zero, 0.0);
            for (var user = 0; user < layout.Users; user++)
            {
                var (own, ownSize) = Compare(channel, user, first, deviceChannels[device]);
                var (reference, referenceSize) = Compare(channel, user, 0, deviceChannels[0]);
                (sum, size) = (sum + (own * Complex.Conjugate(reference)), size + (ownSize * referenceSize));
            }

            var enoughLinks = layout.TransmitAntennas * (deviceChannels[0] + deviceChannels[device]) >= 8;
            turns[device] += enoughLinks && sum.Magnitude > Steady * Steady * size && Math.Abs(sum.Phase) > MostRadians ? 1 : 0;
        }

        previous.CopyFrom(channel);
        probes++;
    }

    private (Complex Product, double Size) Compare(ComplexMatrix channel, int user, int firstRow, int rows)
    {
        var (product, size) = (Complex.Zero, 0.0);
        for (var row = firstRow; row < firstRow + rows; row++)
        {
            for (var column = layout.FirstColumn(user); column < layout.FirstColumn(user) + layout.UserAntennas[user]; column++)
            {
                var link = channel[row, column] * Complex.Conjugate(previous[row, column]);
                (product, size) = (product + link, size + link.Magnitude);
            }
        }

        return (product, size);
    }
}
