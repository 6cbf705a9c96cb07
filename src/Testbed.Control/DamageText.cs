using Testbed.Air.Frames;
using Testbed.Control.Room;
using Testbed.Experiments;

namespace Testbed.Control;

/// <summary>Frame damage explained for people.</summary>
internal static class DamageText
{
    /// <summary>The user or receiver that the damage points to; empty if none.</summary>
    public static string Culprit(Damage damage, int? culprit, Experiment experiment) => (damage, culprit) switch
    {
        (Damage.UserUnheard or Damage.UserMistimed, { } user) => experiment.Users[user].Name,
        (Damage.ChannelMisaligned, { } antenna) =>
            experiment.Receivers.SelectMany(node => Enumerable.Repeat(node.Name, node.Antennas)).ElementAt(antenna),
        _ => "",
    };

    /// <summary>The failure of a run in which one kind of damage keeps coming.</summary>
    /// <param name="what">What happened, to open the sentence.</param>
    /// <param name="damage">The last damage.</param>
    /// <param name="culprit">What that points to.</param>
    /// <param name="experiment">Has the names.</param>
    /// <param name="spiltShare">The share of the users' power that the prefix has not held, if that is sure.</param>
    public static LinkFailedException Failure(string what, Damage damage, int? culprit, Experiment experiment, double? spiltShare)
    {
        // What spills over from other symbols can pass for a burst. Real bursts are found by listening, and named instead.
        var mayBeEchoes = damage
            is Damage.UserUnheard or Damage.UserMistimed or Damage.ChannelMisaligned or Damage.Inconsistent or Damage.Interference;
        var cause = mayBeEchoes && spiltShare is { } share ? RoomText.DelaySpread(share) : Explain(damage, culprit, experiment);
        return new(what, damage, cause);
    }

    /// <summary>The cause and the remedy, to end a sentence.</summary>
    private static string Explain(Damage damage, int? culprit, Experiment experiment) => damage switch
    {
        Damage.Gap => "received samples keep getting lost (overflow or dropped packets). "
            + "Lower radio.sample_rate, or check the USB or network link.",
        Damage.LateBurst => "bursts keep reaching the radios late. Raise radio.lead_time or frame.period, or lower radio.sample_rate.",
        Damage.Underflow => "a transmitter keeps running out of samples (underflow). Raise radio.lead_time, or lower radio.sample_rate.",
        Damage.Corruption => "packets to a transmitter keep arriving corrupt. Check the USB or network link.",
        Damage.Clipped => "the receiver is overloaded: it is clipping, or gives NaN samples. Lower its gain_db or add attenuation.",
        Damage.UserUnheard => $"user \"{Culprit(damage, culprit, experiment)}\" cannot be heard: it is too weak, or not connected. "
            + "Check its cable or antenna, and raise its gain or power, or frame.pilots.",
        Damage.UserMistimed => $"user \"{Culprit(damage, culprit, experiment)}\" keeps arriving outside the prefix. "
            + "Check its clock, or raise frame.prefix.",
        Damage.ChannelMisaligned => $"antenna {culprit} of receiver \"{Culprit(damage, culprit, experiment)}\" is misaligned in time "
            + "with the others. Update its driver and gateware.",
        Damage.Inconsistent => "the received covariance is not what the pilots predict. "
            + "Look for interference, or move to another frequency.",
        Damage.Interference => $"interference leaves too little of each frame clean. More gain will not help. {RoomText.Survey}",
        _ => "the received covariance is singular: a channel is dead, gives NaN, or copies another. "
            + "Check the receive channels and raise their gain_db.",
    };
}
