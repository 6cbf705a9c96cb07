namespace SoapySDRSharp;

/// <summary>A driver threw, or the SoapySDR library cannot be used.</summary>
public sealed class SoapyException(string message, Exception? cause = null) : Exception(message, cause);
