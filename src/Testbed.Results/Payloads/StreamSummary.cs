namespace Testbed.Results;

/// <summary>One eigenmode of one user in one trial. Means are over the frames in which it carried blocks.</summary>
/// <param name="User">Counted from 0.</param>
/// <param name="Mode">0 is the user's strongest.</param>
/// <param name="Frames">The decoded frames in which it carried blocks.</param>
/// <param name="Blocks">Its blocks in those.</param>
/// <param name="BlockErrors">Those that did not arrive.</param>
/// <param name="CodeRate">The mean of message bits, with their CRC, over bits sent.</param>
/// <param name="SinrDb">The mean SINR after equalisation, in dB.</param>
/// <param name="EvmDb">The mean error vector magnitude against the decoded symbols, in dB. Null if it never decoded.</param>
public sealed record StreamSummary(
    int User, int Mode, long Frames, long Blocks, long BlockErrors, double CodeRate, double? SinrDb, double? EvmDb)
{
    /// <summary>The frames in which it used each modulation, by name.</summary>
    public IReadOnlyDictionary<string, long> Modulations { get => field ?? new Dictionary<string, long>(); init; }
}
