namespace SoapySDRSharp;

/// <summary>The levels of SoapySDR's logger.</summary>
public enum LogLevel
{
    Fatal = 1,
    Critical = 2,
    Error = 3,
    Warning = 4,
    Notice = 5,
    Info = 6,
    Debug = 7,
    Trace = 8,

    /// <summary>A one-letter stream status indicator, such as "O" for overflow or "S" for a sequence error.</summary>
    Ssi = 9,
}
