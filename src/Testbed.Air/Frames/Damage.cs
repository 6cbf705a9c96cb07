namespace Testbed.Air.Frames;

/// <summary>Why a frame is dropped.</summary>
internal enum Damage
{
    None,

    /// <summary>Received samples are missing.</summary>
    Gap,

    LateBurst,

    Underflow,

    Corruption,

    /// <summary>The receiver clipped, or gave samples that are not numbers.</summary>
    Clipped,

    /// <summary>A user's pilots are not there.</summary>
    UserUnheard,

    /// <summary>A user's pilots lie outside the prefix.</summary>
    UserMistimed,

    /// <summary>One receive channel is shifted in time against the others.</summary>
    ChannelMisaligned,

    /// <summary>The data's covariance is not what the pilots and the silence predict.</summary>
    Inconsistent,

    /// <summary>A covariance has no inverse, as when a channel gives only zeros.</summary>
    Singular,

    /// <summary>Bursts left too little of the frame clean.</summary>
    Interference,
}
