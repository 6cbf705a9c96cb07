namespace Testbed.Results;

/// <summary>The names of the columns of frames.csv.</summary>
internal static class FrameColumns
{
    public const string Frame = "frame";
    public const string Time = "time_s";
    public const string Status = "status";
    public const string Rate = "rate";
    public const string UniformRate = "uniform_rate";
    public const string Capacity = "capacity";
    public const string GainShare = "gain_share";
    public const string MeasuredRate = "measured_rate";
    public const string AchievedRate = "achieved_rate";
    public const string Trial = "trial";
    public const string Lead = "lead_frames";
    public const string TransmitClipped = "tx_clipped";
    public const string ReceiveClipped = "rx_clipped";
    public const string SnrDb = "snr_db";
    public const string CfoHz = "cfo_hz";
    public const string DelaySamples = "delay_samples";
    public const string UserPrefix = "user";

    /// <summary>The status of a frame that was not dropped.</summary>
    public const string Used = "used";

    public static string OfUser(int user, string column) => $"{UserPrefix}{user}_{column}";
}
