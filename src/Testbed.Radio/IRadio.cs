namespace Testbed.Radio;

/// <summary>
/// A multi-channel radio with a sample clock. Times are sample counts on that radio's own clock, the same for both directions.
/// Life cycle: <see cref="Configure"/>, <see cref="Start"/>, stream, <see cref="StopStreams"/>; then configure again, or dispose.
/// One thread may receive while another makes all the other calls. Failures are <see cref="RadioException"/>s.
/// </summary>
public interface IRadio : IDisposable
{
    /// <summary>What the radio is, and how it behaves.</summary>
    RadioInfo Info { get; }

    /// <summary>Applies the settings without transmitting, and returns what the device reports back.</summary>
    /// <exception cref="InputException">The device cannot take the settings.</exception>
    RadioSettings Configure(RadioSettings wanted);

    /// <summary>Starts the clock and continuous reception.</summary>
    void Start();

    /// <summary>The clock's present reading. It may lag by some milliseconds.</summary>
    long ReadClock();

    /// <summary>Reads the next samples into the start of the buffer. Reads may be short, and a timeout gives none.</summary>
    SampleBlock Receive(IqBuffer buffer, TimeSpan timeout);

    /// <summary>
    /// Queues samples [offset, offset + count) so that the first leaves at <paramref name="time"/>, and returns how many were taken.
    /// The burst ends only if <paramref name="endsBurst"/> is set and all were taken.
    /// </summary>
    int Transmit(IqBuffer buffer, int offset, int count, long time, bool endsBurst, TimeSpan timeout);

    /// <summary>Takes the oldest unread stream event, without waiting.</summary>
    bool TryReadEvent(out StreamEvent streamEvent);

    /// <summary>Ends transmission with zeros and stops reception. Harmless when not started.</summary>
    void StopStreams();
}
