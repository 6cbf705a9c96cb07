namespace SoapySDRSharp;

/// <summary>The negative results of stream calls.</summary>
public static class StreamError
{
    /// <summary>Nothing happened within the time allowed.</summary>
    public const int Timeout = -1;

    /// <summary>SOAPY_SDR_STREAM_ERROR, which is also what a driver's exception becomes.</summary>
    public const int Failed = -2;

    /// <summary>A packet arrived damaged.</summary>
    public const int Corruption = -3;

    /// <summary>Received samples were lost, because they were not read in time.</summary>
    public const int Overflow = -4;

    /// <summary>The driver lacks this call or flag.</summary>
    public const int NotSupported = -5;

    /// <summary>A time had already passed, or came too early.</summary>
    public const int TimeError = -6;

    /// <summary>The transmitter ran out of samples.</summary>
    public const int Underflow = -7;

    /// <summary>SoapySDR's name for a result.</summary>
    public static string Name(int result) => result switch
    {
        Timeout => "TIMEOUT",
        Failed => "STREAM_ERROR",
        Corruption => "CORRUPTION",
        Overflow => "OVERFLOW",
        NotSupported => "NOT_SUPPORTED",
        TimeError => "TIME_ERROR",
        Underflow => "UNDERFLOW",
        _ => "UNKNOWN",
    };
}
