namespace SoapySDRSharp;

/// <summary>Which side of a device a call is about.</summary>
public enum Direction
{
    Tx = 0,
    Rx = 1,
}
