namespace SoapySDRSharp;

/// <summary>Which side of a device a call is about.</summary>
public enum Direction
{
    /// <summary>Transmit.</summary>
    Tx = 0,

    /// <summary>Receive.</summary>
    Rx = 1,
}
