using System.Numerics;
using Testbed.Air.Frames;
using Testbed.Mimo.Algebra;

namespace Testbed.Modem.Receiver;

/// <summary>One user's channel in one frame, on every active subcarrier: a link's value times the ramp.</summary>
internal sealed class UserChannel(FramePlan plan, int user)
{
    /// <summary>Each link over the subcarriers, without the user's delay. It is zero on those that were hit.</summary>
    public IqBuffer Links { get; } = new(plan.UserAntennas[user] * plan.ReceiveAntennas, plan.ActiveSubcarriers);

    /// <summary>The phase that the user's delay gives each subcarrier.</summary>
    public Iq[] Ramp { get; } = new Iq[plan.ActiveSubcarriers];

    /// <summary>The mean squared error of one value, over the noise.</summary>
    public double ErrorVariance { get; set; }

    /// <summary>The energy of all its pilots over the noise. Zero if they were hit, so that the common phase is unknown.</summary>
    public double PilotSnr { get; set; }

    public int LinkIndex(int antenna, int sender) => (sender * plan.ReceiveAntennas) + antenna;

    /// <summary>Sets <paramref name="adjoint"/> to the links of one subcarrier times <paramref name="turn"/>, as H†.</summary>
    public void GetAdjoint(int subcarrier, Complex turn, MatrixView adjoint)
    {
        for (var sender = 0; sender < adjoint.Rows; sender++)
        {
            for (var antenna = 0; antenna < adjoint.Columns; antenna++)
            {
                adjoint[sender, antenna] = Complex.Conjugate(turn * Links[LinkIndex(antenna, sender)][subcarrier]);
            }
        }
    }
}
