using System.Runtime.InteropServices;

namespace SoapySDRSharp;

/// <summary>The values a setting can take, laid out as SoapySDRRange. A step of 0 means any value between the ends.</summary>
[StructLayout(LayoutKind.Sequential)]
public readonly record struct ValueRange(double Minimum, double Maximum, double Step = 0)
{
    /// <summary>Whether the value lies between the ends, which are included. The step is not checked.</summary>
    public bool Contains(double value) => value >= Minimum && value <= Maximum;
}
