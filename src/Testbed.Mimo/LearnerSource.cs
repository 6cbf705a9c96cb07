using Testbed.Mimo.Learning;

namespace Testbed.Mimo;

/// <summary>Where a learner comes from: it is built in, a C# type or another process.</summary>
public abstract class LearnerSource
{
    private protected LearnerSource(string name) => Name = name;

    /// <summary>The learner's name in summaries and reports.</summary>
    public string Name { get; }

    /// <summary>The files that define the learner, each with the option that named it. A run folder keeps a copy of them.</summary>
    internal virtual IEnumerable<(string Key, string Path)> Files => [];

    /// <summary>A learner of your own. It is disposed at the end of the run, if it is disposable.</summary>
    /// <param name="create">
    /// Makes the learner, once the uplink's shape is known. A sweep calls it for each point, from several threads.
    /// </param>
    /// <param name="name">Its name in summaries and reports.</param>
    public static LearnerSource Of(Func<UplinkLayout, ILearner> create, string name = "custom")
    {
        ArgumentNullException.ThrowIfNull(create);
        return new InProcess(name, create);
    }

    internal static LearnerSource BuiltIn(LearnerOptions options) => Of(layout => Learners.Create(options, layout), options.Algorithm);

    /// <summary>
    /// Does what takes time, and needs no layout, before the radios start. The run then creates its learner from the result.
    /// </summary>
    /// <param name="print">Takes the lines that the learner prints, from any thread.</param>
    /// <param name="cancel">Ends any wait.</param>
    /// <exception cref="InputException">The learner cannot be started.</exception>
    internal virtual StartedLearner Start(Action<string> print, CancellationToken cancel) => new(this, null);

    internal abstract ILearner Create(LearnerContext context);

    private sealed class InProcess(string name, Func<UplinkLayout, ILearner> create) : LearnerSource(name)
    {
        internal override ILearner Create(LearnerContext context) => create(context.Layout);
    }
}

/// <summary>A source that is ready for one run, and what must be released after it.</summary>
internal sealed record StartedLearner(LearnerSource Source, IDisposable? Resources) : IDisposable
{
    public void Dispose() => Resources?.Dispose();
}

/// <summary>What a learner is made for.</summary>
/// <param name="Layout">The uplink.</param>
/// <param name="Pilots">The channel estimates in each measurement.</param>
/// <param name="IsRealTime">Whether radios run on the wall clock, so that an update must not keep them waiting.</param>
/// <param name="Warn">Adds a warning to the run.</param>
/// <param name="Cancel">Ends any wait.</param>
internal sealed record LearnerContext(UplinkLayout Layout, int Pilots, bool IsRealTime, Action<string> Warn, CancellationToken Cancel);
