using Testbed.Dsp;

namespace Testbed.Air.Frames;

/// <summary>The paper's codewords: Gaussian symbols that follow from the seed, the frame's number and the user.</summary>
internal sealed class GaussianCodebook(FramePlan plan, long seed)
{
    private readonly SeededRandom random = new(0);

    /// <summary>Fills the ticket's <see cref="FrameTicket.Codewords"/> for every user.</summary>
    public void Fill(FrameTicket ticket)
    {
        var codewords = ticket.ReserveCodewords(plan);
        for (var user = 0; user < plan.Users; user++)
        {
            random.Restart(seed, "codebook", ((long)ticket.Number * Limits.Users) + user);
            for (var start = 0; start < codewords.Length; start += plan.ActiveSubcarriers)
            {
                for (var column = plan.FirstColumn(user); column < plan.FirstColumn(user + 1); column++)
                {
                    random.FillGaussian(codewords[column].Slice(start, plan.ActiveSubcarriers));
                }
            }
        }
    }
}
