using System.Diagnostics;
using Testbed.Mimo;
using Testbed.Results;

namespace Testbed.External;

/// <summary>A learner in another process, before a run has started it.</summary>
internal sealed class ProcessSource : LearnerSource
{
    private readonly (string Key, string Path)[] files;
    private readonly string[] hashes;
    private readonly Func<ProcessStartInfo> program;
    private readonly TimeSpan timeout;

    public ProcessSource(string name, (string Key, string Path)[] files, Func<ProcessStartInfo> program, TimeSpan timeout)
        : base(name)
    {
        this.files = files;
        this.program = program;
        this.timeout = timeout;
        hashes = [.. files.Select(file => HashOf(file.Path))];
    }

    internal override IEnumerable<(string Key, string Path)> Files => files;

    internal override StartedLearner Start(Action<string> print, CancellationToken cancel)
    {
        if (files.Where((file, index) => HashOf(file.Path) != hashes[index]).FirstOrDefault().Path is { } changed)
        {
            throw new InputException($"{changed} has changed since the work began, so its results would be of two learners. Start again.");
        }

        var process = new LearnerProcess(Name, program(), print, timeout);
        try
        {
            process.Greet(cancel);
            return new(new Running(this, process), process);
        }
        catch (Exception error)
        {
            process.Dispose();
            if (error is RunFailedException)
            {
                throw new InputException(error.Message, error);
            }

            throw;
        }
    }

    internal override ILearner Create(LearnerContext context) => throw new InvalidOperationException($"{Name} must be started first.");

    private static string HashOf(string path)
    {
        try
        {
            return InputFiles.Sha256Of(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be read: {error.Message}", error);
        }
    }

    private sealed class Running(ProcessSource source, LearnerProcess process) : LearnerSource(source.Name)
    {
        internal override IEnumerable<(string Key, string Path)> Files => source.Files;

        internal override ILearner Create(LearnerContext context) => new ProcessLearner(process, context);
    }
}
