namespace Testbed.Modem.Framing;

/// <summary>A run of a user's file inside one block.</summary>
/// <param name="User">Whose file it is.</param>
/// <param name="Block">The block's place among the frame's blocks.</param>
/// <param name="FrameOffset">Where the run lies in the frame's bytes.</param>
/// <param name="FileOffset">Where it lies in the file.</param>
/// <param name="Length">Its bytes.</param>
internal readonly record struct FilePiece(int User, int Block, int FrameOffset, int FileOffset, int Length)
{
    /// <param name="passed">Whether each of the frame's blocks passed its CRC. Empty for a frame that was not decoded.</param>
    public bool IsLost(ReadOnlySpan<bool> passed) => passed.IsEmpty || !passed[Block];
}
