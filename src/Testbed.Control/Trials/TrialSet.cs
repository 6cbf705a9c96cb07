using Serilog;
using Testbed.Dsp;
using Testbed.Experiments;
using Testbed.Mimo;

namespace Testbed.Control.Trials;

/// <summary>A run's trials, the main one first. Each round of frames has one for every trial, in an order drawn from the seed.</summary>
internal sealed class TrialSet(Experiment experiment, ILogger log) : IDisposable
{
    private readonly List<Trial> trials = [];
    private readonly SeededRandom random = new(0);

    public IReadOnlyList<Trial> All => trials;

    public int Count => trials.Count;

    public Trial Main => trials[0];

    /// <summary>The index of the uniform trial that gains are measured against; null without one.</summary>
    public int? Baseline => trials.Count > 1 && trials.FindLastIndex(trial => trial.Entrant.IsUniform) is var index and >= 0 ? index : null;

    public int Used => Sum(static trial => trial.Used);

    public int Dropped => Sum(static trial => trial.Dropped);

    /// <summary>Null unless a learner in another process ran on the wall clock.</summary>
    public LearnerLateness? Lateness => trials.Select(trial => trial.Learner).OfType<ILateLearner>().FirstOrDefault()?.Lateness;

    public Trial this[int index] => trials[index];

    /// <summary>Makes the learner, and checks its first covariances.</summary>
    public void Add(Entrant entrant, LearnerContext context)
    {
        var trial = new Trial(entrant, context, [.. experiment.Users.Select(user => user.Name)], experiment.Estimator.AverageFrames);
        trials.Add(trial);
        trial.TakeAnswer();
    }

    /// <summary>The index of the trial that a frame belongs to.</summary>
    public int OwnerOf(int frame)
    {
        if (trials.Count == 1)
        {
            return 0;
        }

        Span<int> order = stackalloc int[trials.Count];
        random.Restart(experiment.Seed, "trials", frame / trials.Count);
        for (var trial = 0; trial < order.Length; trial++)
        {
            var place = random.Next(trial + 1);
            order[trial] = order[place];
            order[place] = trial;
        }

        return order[frame % trials.Count];
    }

    /// <summary>How many frames, from <paramref name="nextFrame"/> on, go to others before the trial has one.</summary>
    public int FramesUntilTurn(int trial, int nextFrame)
    {
        var frames = 0;
        while (OwnerOf(nextFrame + frames) != trial)
        {
            frames++;
        }

        return frames;
    }

    /// <summary>A learner that fails to close cannot cost the run its results.</summary>
    public void Dispose()
    {
        foreach (var trial in trials)
        {
            try
            {
                trial.Dispose();
            }
            catch (Exception error)
            {
                log.Warning("The learner {Learner} failed as it was disposed: {Reason}", trial.Name, error.Message);
            }
        }
    }

    private int Sum(Func<Trial, int> count)
    {
        var sum = 0;
        foreach (var trial in trials)
        {
            sum += count(trial);
        }

        return sum;
    }
}
