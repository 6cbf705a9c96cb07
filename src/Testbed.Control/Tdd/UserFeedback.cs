using System.Numerics;
using Testbed.Mimo;

namespace Testbed.Control.Tdd;

/// <summary>
/// What the users know under TDD. Each takes Ĥ_k = C·Ĝ_kᵀ·E_k from its own downlink estimates Ĝ_k and the diagonal reciprocity
/// factors, and V̂_k = Ĥ_k†P̂Ĥ_k from that and the broadcast precision matrix. The receiver's channel estimates are not used.
/// </summary>
internal sealed class UserFeedback(Downlink downlink, UplinkLayout layout, int pilots)
{
    private readonly Measurement known = new(layout, pilots);

    /// <summary>C, for each tone and antenna of the array.</summary>
    public Complex[][] Rows { get; } = [.. layout.Tones.Select(_ => Enumerable.Repeat(Complex.One, layout.ReceiveAntennas).ToArray())];

    /// <summary>E, for each antenna of each user.</summary>
    public Complex[] Columns { get; } = [.. Enumerable.Repeat(Complex.One, layout.TransmitAntennas)];

    /// <summary>Takes the broadcast from the receiver's measurement. A user that missed the reverse pilots is absent.</summary>
    public Measurement Form(Measurement broadcast)
    {
        known.Frame = broadcast.Frame;
        known.Lead = broadcast.Lead;
        known.PilotLeads = downlink.PilotLeads;
        known.Carried.CopyFrom(broadcast.Carried);
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            known.Precision(tone).CopyFrom(broadcast.Precision(tone));
            known.Noise(tone).CopyFrom(broadcast.Noise(tone));
            for (var user = 0; user < layout.Users; user++)
            {
                known.Present[user] = broadcast.Present[user] && downlink.Users[user].Heard;
                for (var pilot = 0; pilot < pilots; pilot++)
                {
                    Transpose(user, Rows[tone], downlink.Users[user].Estimates.Channel(tone, pilot), known.Channel(tone, pilot));
                }
            }
        }

        known.Refresh();
        return known;
    }

    private void Transpose(int user, Complex[] rows, ComplexMatrix down, ComplexMatrix up)
    {
        for (var antenna = 0; antenna < down.Rows; antenna++)
        {
            var column = layout.FirstColumn(user) + antenna;
            for (var row = 0; row < rows.Length; row++)
            {
                up[row, column] = known.Present[user] ? rows[row] * down[antenna, row] * Columns[column] : 0;
            }
        }
    }
}
