namespace Testbed.Calibration.Profiles;

/// <summary>The settings of one direction that a value depends on.</summary>
internal sealed record PathKey(double? GainDb, string? Port)
{
    public override string ToString() => $"{GainDb} dB on {Port}";
}

/// <summary>What an entry is about, apart from its frequency.</summary>
internal sealed record ChainKey(Kind Kind, string Serial, int Channel, double SampleRateHz, PathKey? Receive, PathKey? Transmit)
{
    public bool Matches(ChainKey other) =>
        Math.Abs((SampleRateHz / other.SampleRateHz) - 1) < 1e-6 && this == other with { SampleRateHz = SampleRateHz };

    public string Settings =>
        $"{SampleRateHz / 1e6} MS/s"
        + (Receive is null ? "" : $", receive gain {Receive}")
        + (Transmit is null ? "" : $", transmit gain {Transmit}");
}
