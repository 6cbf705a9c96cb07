namespace Testbed.Mimo.Learning;

/// <summary>Counts the updates that are on their way to the air. With skipped frames there are fewer than the lead.</summary>
internal sealed class FeedbackDelay
{
    private readonly long[] arrivals = new long[64];
    private long updates;

    /// <summary>Updates from a move to the first measurement that shows it. Call it once for each measurement.</summary>
    public int Next(Measurement measurement)
    {
        var pending = 0;
        while (pending < Math.Min(updates, arrivals.Length) && arrivals[(updates - 1 - pending) % arrivals.Length] > measurement.Frame)
        {
            pending++;
        }

        // Until the first move has arrived, the count says nothing and the lead is the safe guess.
        var filling = pending == Math.Min(updates, arrivals.Length);
        arrivals[updates++ % arrivals.Length] = measurement.Frame + measurement.Lead;
        return Math.Max(1, filling ? measurement.Lead : Math.Min(measurement.Lead, pending + 1));
    }
}
