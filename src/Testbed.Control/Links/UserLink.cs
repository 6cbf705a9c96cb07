using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Rig;
using Testbed.Control.Room;
using Testbed.Experiments;

namespace Testbed.Control.Links;

/// <summary>What is known of one user's link: whether it is locked, and the correction that keeps it so.</summary>
internal sealed class UserLink(RigDevice device)
{
    private const int MissesBeforeLost = 3;
    private const string OffFrequency = "Check that its carrier is off by less than a tenth of the sample rate.";
    private LinkTracker? tracker;
    private long? firstClockOffset;
    private int misses;

    public RigDevice Device => device;

    public Node Node => device.User!;

    public bool IsLocked => tracker is not null && misses < MissesBeforeLost;

    /// <summary>Searches since the user's pilots were last heard.</summary>
    public int Searches { get; set; }

    /// <summary>Whether a preamble has been found since the user's pilots were last heard.</summary>
    public bool FoundPreamble { get; private set; }

    public double CfoErrorHz => tracker?.CfoErrorHz ?? double.NaN;

    public LinkCorrection At(long arrayTime) => tracker?.At(arrayTime) ?? default;

    /// <summary>Locks onto a preamble timed with <paramref name="clockOffset"/> to arrive at <paramref name="arrayTime"/>.</summary>
    public void Lock(long clockOffset, long arrayTime, Arrival arrival, double sampleRateHz)
    {
        // Delays stay relative to the first clock reading, so that their track is one line across reacquisitions.
        firstClockOffset ??= clockOffset;
        arrival = arrival with { DelaySamples = arrival.DelaySamples + firstClockOffset.Value - clockOffset };
        tracker = new(firstClockOffset.Value, arrayTime, arrival, sampleRateHz, device.Settings.Transmit!.FrequencyHz);
        misses = 0;
        FoundPreamble = true;
    }

    public void Update(long arrayTime, LinkCorrection applied, UserReading reading)
    {
        if (reading.IsHit)
        {
            return;
        }

        if (!reading.Heard)
        {
            misses++;
        }
        else if (reading.Mistimed)
        {
            tracker!.Jump(arrayTime, applied, reading.DelaySamples);
        }
        else
        {
            tracker!.Update(arrayTime, applied, reading);
            misses = 0;
            Searches = 0;
            FoundPreamble = false;
        }
    }

    /// <param name="spiltShare">The share of the users' power that the prefix has not held, if that is sure.</param>
    public LinkFailedException Unheard(double? spiltShare)
    {
        var cause = (FoundPreamble, spiltShare) switch
        {
            (true, { } share) => RoomText.DelaySpread(share),
            (true, null) =>
                $"its preamble arrives, but its pilots are too weak. {OffFrequency} Then raise its gain or power, or frame.pilots.",
            _ => $"no preamble arrived in {Searches} searches, so it is too weak or not connected. "
                + $"Check its cable or antenna, port, gain and power, or raise radio.search_time. {OffFrequency} "
                + "testbed survey shows whether this carrier is noisier than others.",
        };
        return new($"User \"{Node.Name}\" cannot be heard", Damage.UserUnheard, cause);
    }
}
