using SoapySDRSharp;

namespace Testbed.Emulator.Hardware;

/// <summary>The controls of one direction. The overall gain is the sum of the amplifiers'.</summary>
internal sealed record PathProfile(string[] Ports, (string Name, ValueRange Range)[] Amplifiers, double DefaultGainDb)
{
    public ValueRange GainRange { get; } =
        new(
            Amplifiers.Sum(amplifier => amplifier.Range.Minimum),
            Amplifiers.Sum(amplifier => amplifier.Range.Maximum),
            Amplifiers[0].Range.Step);
}

/// <summary>A kind of radio: its driver's habits, its ranges and the size of its imperfections.</summary>
internal sealed record RadioProfile(string Name, DriverFamily Family, int Mtu)
{
    public static RadioProfile Ideal { get; } = new("ideal", DriverFamily.Plain, 2048)
    {
        Receive = new(["RX", "RX2", "TX/RX"], [("PGA", new(0, 76))], 40),
        Transmit = new(["TX", "TX/RX"], [("PGA", new(0, 90))], 40),
        FrequencyHz = new(1e5, 3e11),
        RateHz = new(1e4, 5e8),
        BandwidthHz = new(1e3, 1e9),
        ClockLagSeconds = 5e-4,
    };

    public static RadioProfile B210 { get; } = new("b210", DriverFamily.Uhd, 2040)
    {
        Receive = new(["RX2", "TX/RX"], [("PGA", new(0, 76, 1))], 40),
        Transmit = new(["TX/RX"], [("PGA", new(0, 89.75, 0.25))], 60),
        FrequencyHz = new(42e6, 6008e6),
        RateHz = new(62.5e3, 61.44e6),
        BandwidthHz = new(200e3, 56e6),
        ClockLagSeconds = 1e-4,
        LatencySamples = 57,
        Bits = 12,
        WanderPpb = 2,
        PhaseNoiseDegrees = 0.8,
        ChainGainDb = 1,
        ChainDelaySamples = 0.2,
        ImageDb = -31,
        DcDbfs = -50,
        Recalibrates = true,
    };

    public static RadioProfile LimeSdr { get; } = new("limesdr", DriverFamily.Lime, 1020)
    {
        Receive = new(["LNAH", "LNAL", "LNAW"], [("LNA", new(0, 30, 1)), ("TIA", new(0, 12, 1)), ("PGA", new(-12, 19, 1))], 32),
        Transmit = new(["BAND1", "BAND2"], [("IAMP", new(-12, 12, 1)), ("PAD", new(0, 52, 1))], 0),
        FrequencyHz = new(1e5, 3.8e9),
        RateHz = new(1e5, 61.44e6),
        BandwidthHz = new(1.4e6, 130e6),
        LatencySamples = 28,
        Bits = 12,
        WanderPpb = 3,
        PhaseNoiseDegrees = 1.2,
        ChainGainDb = 1.5,
        ChainDelaySamples = 0.3,
        ImageDb = -29,
        DcDbfs = -48,
    };

    public static IReadOnlyList<RadioProfile> All { get; } = [Ideal, B210, LimeSdr];

    public required PathProfile Receive { get; init; }

    public required PathProfile Transmit { get; init; }

    public required ValueRange FrequencyHz { get; init; }

    public required ValueRange RateHz { get; init; }

    public required ValueRange BandwidthHz { get; init; }

    /// <summary>How old a reading of the clock is.</summary>
    public double ClockLagSeconds { get; init; }

    /// <summary>Filter and converter delay from a transmit stamp to a receive stamp.</summary>
    public double LatencySamples { get; init; }

    /// <summary>0 where nothing is quantised.</summary>
    public int Bits { get; init; }

    public double WanderPpb { get; init; }

    public double PhaseNoiseDegrees { get; init; }

    /// <summary>The largest gain error of a chain.</summary>
    public double ChainGainDb { get; init; }

    /// <summary>The largest delay error of a chain.</summary>
    public double ChainDelaySamples { get; init; }

    public double ImageDb { get; init; } = double.NegativeInfinity;

    /// <summary>Receive DC offset, and transmit LO leakage.</summary>
    public double DcDbfs { get; init; } = double.NegativeInfinity;

    /// <summary>The chip corrects its own mixers, and leaves another DC offset, leakage and image with each new stream.</summary>
    public bool Recalibrates { get; init; }

    public bool IsIdeal => Family == DriverFamily.Plain;

    /// <summary>The power of one sample's rounding error.</summary>
    public double QuantisationPower => Bits == 0 ? 0 : Math.Pow(4, 1 - Bits) / 6;

    public PathProfile this[Direction direction] => direction == Direction.Rx ? Receive : Transmit;
}
