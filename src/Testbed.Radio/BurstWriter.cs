using System.Diagnostics;

namespace Testbed.Radio;

/// <summary>
/// Hands timed bursts to several radios, a piece to each in turn, so that one with a full queue cannot make the others late.
/// </summary>
internal sealed class BurstWriter
{
    private const int MaxIdleRounds = 200;
    private static readonly TimeSpan WriteTimeout = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private readonly List<(IRadio Radio, IqBuffer Samples, int Count, long Time, int Sent)> bursts = [];

    /// <summary>Adds a burst to the next <see cref="Flush"/>.</summary>
    public void Add(IRadio radio, IqBuffer samples, int count, long time) => bursts.Add((radio, samples, count, time, 0));

    public void Flush(CancellationToken cancel)
    {
        var idleRounds = 0;
        var idleSince = Stopwatch.GetTimestamp();
        while (bursts.Count > 0)
        {
            cancel.ThrowIfCancellationRequested();
            if (WriteRound())
            {
                idleRounds = 0;
                idleSince = Stopwatch.GetTimestamp();
            }
            else if (++idleRounds > MaxIdleRounds && bursts[0].Radio.Info is var info
                && (info.HasVirtualTime || Stopwatch.GetElapsedTime(idleSince) > Patience))
            {
                throw new RadioException(
                    $"{info.Name}: every write timed out for {Patience.TotalSeconds} s. Check its cable, power and reference clock.");
            }
        }
    }

    private bool WriteRound()
    {
        var moved = false;
        for (var i = bursts.Count - 1; i >= 0; i--)
        {
            var burst = bursts[i];
            var taken = burst.Radio.Transmit(
                burst.Samples, burst.Sent, burst.Count - burst.Sent, burst.Time + burst.Sent, endsBurst: true, WriteTimeout);
            moved |= taken > 0;
            burst.Sent += taken;
            bursts[i] = burst;
            if (burst.Sent == burst.Count)
            {
                bursts.RemoveAt(i);
            }
        }

        return moved;
    }
}
