using System.Text.Json.Serialization;

namespace Testbed.Results;

/// <summary>What a calibration measured of one channel. A value that was not measured is null, and is left out of the file.</summary>
public sealed record CalibratedChannel
{
    /// <summary>Its number on the device.</summary>
    public int Channel { get; init; }

    /// <summary>The mean of its received samples, as its real and imaginary parts.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? DcOffset { get; init; }

    /// <summary>Its noise power, without that mean.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? NoiseDbfs { get; init; }

    /// <summary>The peaks in its noise, strongest first.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<CalibratedSpur>? Spurs { get; init; }

    /// <summary>The receive mixer's image factor, as its real and imaginary parts.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? RxImage { get; init; }

    /// <summary>The same for the transmit mixer.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? TxImage { get; init; }

    /// <summary>The LO leakage in units of full scale, as its real and imaginary parts.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? TxLeakage { get; init; }

    /// <summary>Its receive chain over its transmit chain, against its device's first channel.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public CalibratedResponse? Reciprocity { get; init; }

    /// <summary>Its receive chain against the array's first in gain, and against its device's first in phase and delay.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public CalibratedResponse? Chain { get; init; }
}

/// <summary>A peak in a channel's noise.</summary>
/// <param name="OffsetHz">From the carrier.</param>
/// <param name="PowerDbfs">Above the noise around it.</param>
public sealed record CalibratedSpur(double OffsetHz, double PowerDbfs);

/// <summary>One chain against another.</summary>
/// <param name="GainDb">How much stronger it is.</param>
/// <param name="PhaseDeg">At the carrier; null where the phase does not last.</param>
/// <param name="DelaySamples">How much longer it is.</param>
public sealed record CalibratedResponse(double GainDb, double? PhaseDeg, double DelaySamples);
