namespace Testbed.Results;

/// <summary>What became of one trial's coded blocks, over the whole run.</summary>
/// <param name="FramesDecoded">Its frames that went through the decoder.</param>
/// <param name="FramesNotDecoded">Its sound frames that the decoder had no time for. Dropped frames are in neither count.</param>
/// <param name="Blocks">The blocks of the decoded frames.</param>
/// <param name="BlockErrors">Those that did not arrive.</param>
/// <param name="UndetectedErrors">Those of the errors that passed their CRC, and were found by comparison with what was sent.</param>
public sealed record PayloadSummary(long FramesDecoded, long FramesNotDecoded, long Blocks, long BlockErrors, long UndetectedErrors)
{
    /// <summary>Each eigenmode that ever carried a block.</summary>
    public IReadOnlyList<StreamSummary> Streams { get => field ?? []; init; }
}
