using Testbed.Control.Trials;

namespace Testbed.Control.Recording;

/// <summary>
/// Deals a recording's frames to a replay's trials. A recorded learner keeps its own. New learners get those of the recorded
/// ones that are left out, or borrow some where none is.
/// </summary>
internal sealed class FrameDealer
{
    private readonly int?[] recordedTrials;
    private readonly int[] newTrials;
    private readonly int[] leftOut;
    private long turns;

    /// <param name="recordedTrials">For each of the replay's trials, the recorded one that it is; null for a new learner.</param>
    /// <param name="recordedCount">How many trials the recording has.</param>
    public FrameDealer(int?[] recordedTrials, int recordedCount)
    {
        this.recordedTrials = recordedTrials;
        newTrials = [.. Enumerable.Range(0, recordedTrials.Length).Where(trial => recordedTrials[trial] is null)];
        leftOut = [.. Enumerable.Range(0, recordedCount).Where(trial => KeeperOf(trial) is null)];
    }

    /// <summary>Whether new learners take frames from recorded ones.</summary>
    public bool Borrows => newTrials.Length > 0 && leftOut.Length == 0;

    /// <summary>The recorded trials whose frames go to nobody.</summary>
    public IReadOnlyList<int> PassedOver => newTrials.Length == 0 ? leftOut : [];

    /// <summary>The replay's trial that is a recorded one; null if that is left out.</summary>
    public int? KeeperOf(int recordedTrial) => Array.IndexOf(recordedTrials, recordedTrial) is var trial and >= 0 ? trial : null;

    /// <summary>The trial that the next frame counts for; null for none.</summary>
    public int? Deal(int frame, int recordedTrial, TrialSet trials)
    {
        if (KeeperOf(recordedTrial) is { } keeper)
        {
            var drawn = trials.OwnerOf(frame);
            return Borrows && newTrials.Contains(drawn) ? drawn : keeper;
        }

        if (newTrials.Length == leftOut.Length)
        {
            return newTrials[Array.IndexOf(leftOut, recordedTrial)];
        }

        return newTrials.Length == 0 ? null : newTrials[turns++ % newTrials.Length];
    }
}
