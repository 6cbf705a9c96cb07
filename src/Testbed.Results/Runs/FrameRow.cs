using Testbed.Air.Frames;
using Testbed.Mimo.Results;

namespace Testbed.Results;

/// <summary>A row of frames.csv. Rows are reused, and NaN is an empty cell.</summary>
internal sealed class FrameRow(int users)
{
    public int Number { get; set; }

    public int Trial { get; set; }

    public double Seconds { get; set; }

    public Damage Damage { get; set; }

    public Score? Score { get; set; }

    public double MeasuredRate { get; set; }

    public double AchievedRate { get; set; }

    public int Lead { get; set; }

    public int TransmitClipped { get; set; }

    public int ReceiveClipped { get; set; }

    public double[] UserRates { get; } = new double[users];

    public LinkReading[] Links { get; } = new LinkReading[users];
}

/// <summary>A user's whole delay and carrier offset, which are the correction that it applied plus what was left, and its SNR.</summary>
internal readonly record struct LinkReading(double DelaySamples, double CfoHz, double SnrDb)
{
    public static LinkReading Unheard => new(double.NaN, double.NaN, double.NaN);

    public bool IsHeard => !double.IsNaN(CfoHz);
}
