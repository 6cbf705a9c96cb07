using Testbed.Calibration.Measuring;
using Testbed.Control.Rig;
using Testbed.Radio;

namespace Testbed.Calibration.Steps;

/// <summary>The direction from a receiver to a user, which has gains and ports of its own.</summary>
internal static class WayBack
{
    public const string Remedy = "Raise reverse_gain_db, which is the transmit gain in a [[receiver]] table and the receive gain in a "
        + "[[user]] table, and check reverse_port.";

    /// <summary>Runs a sounding from the receiver to a user who has just been heard.</summary>
    public static Reception Sound(RigDevice receiver, RigDevice user, Func<Reception> sound)
    {
        try
        {
            return sound();
        }
        catch (UnheardException)
        {
            throw new UnheardException($"{receiver.Name} hears {user.Name}, but no signal comes back from a transmit gain of "
                + $"{receiver.Settings.Transmit!.GainDb} dB to a receive gain of {user.Settings.Receive!.GainDb} dB. {Remedy}");
        }
        catch (RunFailedException failure) when (failure is not RadioException)
        {
            throw new RunFailedException(
                $"{failure.Message} This was on the way back, whose gains are each table's reverse_gain_db.", failure);
        }
    }
}
