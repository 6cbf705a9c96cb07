namespace SoapySDRSharp;

/// <summary>The negative results of stream calls.</summary>
public static class StreamError
{
    public const int Timeout = -1;

    /// <summary>SOAPY_SDR_STREAM_ERROR, which is also what a driver's exception becomes.</summary>
    public const int Failed = -2;
    public const int Corruption = -3;
    public const int Overflow = -4;
    public const int NotSupported = -5;
    public const int TimeError = -6;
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
