namespace SoapySDRSharp;

/// <summary>The levels of SoapySDR's logger.</summary>
public enum LogLevel
{
    /// <summary>The program is likely to end.</summary>
    Fatal = 1,

    /// <summary>The program may not be able to go on.</summary>
    Critical = 2,

    /// <summary>An operation failed.</summary>
    Error = 3,

    /// <summary>An operation had an unexpected result.</summary>
    Warning = 4,

    /// <summary>Information that deserves attention.</summary>
    Notice = 5,

    /// <summary>Ordinary information.</summary>
    Info = 6,

    /// <summary>For those who debug a driver.</summary>
    Debug = 7,

    /// <summary>The finest detail.</summary>
    Trace = 8,

    /// <summary>A one-letter stream status indicator, such as "O" for overflow or "S" for a sequence error.</summary>
    Ssi = 9,
}
