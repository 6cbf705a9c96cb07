using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Testbed.External;

/// <summary>
/// A learner's process, with one question open at a time. A thread of its own writes the question and reads the answer,
/// so that whoever asks can give up waiting. Every failure is a <see cref="RunFailedException"/> that says what the learner did.
/// </summary>
internal sealed class LearnerProcess : IDisposable
{
    private static readonly TimeSpan ExitCheck = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LastWordsPatience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ExitPatience = TimeSpan.FromSeconds(5);

    private readonly string name;
    private readonly TimeSpan timeout;
    private readonly ProcessGroup group;
    private readonly LearnerOutput output;
    private readonly Stream questions;
    private readonly Stream answers;
    private readonly Thread talker;
    private readonly Thread errorReader;
    private readonly AutoResetEvent asked = new(false);
    private readonly ManualResetEventSlim answered = new();
    private double[] question = [];
    private double[] answer = new double[1];
    private long? askedFrame;
    private long askedAt = Stopwatch.GetTimestamp();
    private volatile string? violation;
    private volatile bool hasEnded;
    private volatile bool isClosing;
    private bool hasGreeted;

    public LearnerProcess(string name, ProcessStartInfo start, Action<string> print, TimeSpan timeout)
    {
        this.name = name;
        this.timeout = timeout;
        output = new(print);
        group = new(start);
        questions = group.Leader.StandardInput.BaseStream;
        answers = new BufferedStream(group.Leader.StandardOutput.BaseStream);
        var errors = new BufferedStream(group.Leader.StandardError.BaseStream);
        talker = StartThread("learner", Talk);
        errorReader = StartThread("learner output", () => output.Relay(errors, stopsAtZero: false));
    }

    /// <summary>The last answer. It may be read once a wait has succeeded, until the next question.</summary>
    public ReadOnlySpan<double> Answer => answer;

    /// <summary>From the last question to its answer.</summary>
    public TimeSpan RoundTrip { get; private set; }

    private string Moment => (hasGreeted, askedFrame) switch
    {
        (false, _) => "as it started",
        (_, null) => "when it was given the layout",
        _ => $"at frame {askedFrame}",
    };

    /// <summary>Waits for the learner's first message, which is the version that it speaks.</summary>
    public void Greet(CancellationToken cancel)
    {
        Wait(cancel);
        if (answer[0] != LearnerProtocol.Version)
        {
            throw new RunFailedException(
                $"The learner {name} speaks version {answer[0]} of the protocol, and this release speaks version "
                + $"{LearnerProtocol.Version}.");
        }

        hasGreeted = true;
    }

    /// <summary>Returns at once. The last question must have been answered.</summary>
    /// <param name="frame">What the question is about, for messages; null for the layout.</param>
    public void Ask(ReadOnlySpan<double> message, int answerCount, long? frame)
    {
        Array.Resize(ref question, 1 + message.Length);
        Array.Resize(ref answer, answerCount);
        question[0] = message.Length;
        message.CopyTo(question.AsSpan(1));
        askedFrame = frame;
        askedAt = Stopwatch.GetTimestamp();
        answered.Reset();
        asked.Set();
    }

    public void Wait(CancellationToken cancel)
    {
        while (!TryWait(ExitCheck, cancel))
        {
        }
    }

    /// <summary>False if the answer has not come within the time.</summary>
    public bool TryWait(TimeSpan patience, CancellationToken cancel)
    {
        var isAnswered = answered.Wait(patience, cancel);
        if (violation is not null)
        {
            group.Kill();
            throw new RunFailedException($"The learner {name} {violation} {Moment}.");
        }

        // A child of the learner may hold its pipes open after it has gone.
        if (hasEnded || (!isAnswered && group.Leader.HasExited && !answered.Wait(ExitCheck, cancel)))
        {
            cancel.ThrowIfCancellationRequested();
            throw Ended();
        }

        if (!answered.IsSet && Stopwatch.GetElapsedTime(askedAt) > timeout)
        {
            group.Kill();
            throw new RunFailedException(
                $"The learner {name} gave no answer within {timeout.TotalSeconds:0.###} s {Moment}, so it was stopped. "
                + "If it does not hang and is only slow, raise --learner-timeout.");
        }

        return isAnswered;
    }

    /// <summary>Ends the learner's input, gives an idle one time to save its work, and kills what is left.</summary>
    public void Dispose()
    {
        if (isClosing)
        {
            return;
        }

        isClosing = true;
        asked.Set();
        if (answered.Wait(LastWordsPatience))
        {
            group.Leader.WaitForExit(ExitPatience);
        }

        group.Kill();
        errorReader.Join(LastWordsPatience);
        if (talker.Join(LastWordsPatience))
        {
            asked.Dispose();
            answered.Dispose();
        }

        group.Dispose();
    }

    private static Thread StartThread(string name, Action work)
    {
        var thread = new Thread(() =>
        {
            try
            {
                work();
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                // The learner has gone, which its waiter finds out.
            }
        });
        thread.Name = name;
        thread.IsBackground = true;
        thread.Start();
        return thread;
    }

    private RunFailedException Ended()
    {
        var ending = group.Leader.WaitForExit(LastWordsPatience) ? $"ended with exit code {group.Leader.ExitCode}" : "closed its output";
        group.Kill();
        errorReader.Join(LastWordsPatience);
        var cause = output.Explain() is { } words ? $": {words}" : ", and printed nothing.";
        return new($"The learner {name} {ending} {Moment}{cause}");
    }

    private void Talk()
    {
        try
        {
            while (TryReadAnswer())
            {
                RoundTrip = Stopwatch.GetElapsedTime(askedAt);
                answered.Set();
                if (isClosing || (asked.WaitOne() && isClosing))
                {
                    questions.Close();
                    output.Relay(answers, stopsAtZero: false);
                    return;
                }

                questions.Write(MemoryMarshal.AsBytes(question.AsSpan()));
                questions.Flush();
            }
        }
        finally
        {
            hasEnded = true;
            answered.Set();
        }
    }

    private bool TryReadAnswer()
    {
        if (!output.Relay(answers, stopsAtZero: true))
        {
            return false;
        }

        Span<byte> mark = stackalloc byte[LearnerProtocol.Mark.Length];
        answers.ReadExactly(mark);
        if (!mark.SequenceEqual(LearnerProtocol.Mark))
        {
            violation = "wrote binary data that does not start with the protocol's mark";
            return false;
        }

        var count = 0.0;
        answers.ReadExactly(MemoryMarshal.AsBytes(new Span<double>(ref count)));
        if (count != answer.Length)
        {
            violation = $"gave an answer of the wrong shape, {count} numbers for {answer.Length},";
            return false;
        }

        answers.ReadExactly(MemoryMarshal.AsBytes(answer.AsSpan()));
        return true;
    }
}
