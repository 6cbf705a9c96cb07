namespace Testbed;

/// <summary>Sizes past which input is refused at once.</summary>
internal static class Limits
{
    public const int ReceiveAntennas = 256;
    public const int Users = 256;
    public const int AntennasPerUser = 32;
    public const int TransmitAntennas = 1024;
    public const int Frames = 100_000_000;

    /// <summary>Over all antennas. The default frame for the most antennas at both ends fits.</summary>
    public const long FrameSamples = 1 << 28;
    public const int FftSize = 4096;
    public const int NpyValues = 1 << 26;
    public const int SolveIterations = 2_000_000;
    public const int SolveEntries = 1 << 20;
    public const int SolveHeldEntries = 1 << 24;
    public const int SolvePilots = 256;
    public const int SolveLead = 64;
    public const int SolveSnrDb = 100;
    public const long ExperimentBytes = 1 << 20;
    public const int PayloadBytes = 64 << 20;
    public const int PayloadBytesInAll = 256 << 20;
    public const int CaptureSegments = 100_000_000;
    public const int MetadataItemBytes = 16 << 20;
    public const int ArchiveMembers = 10_000;
    public const long SummaryBytes = 256 << 20;
    public const int ComparedRuns = 32;
    public const int SweepKeys = 8;
    public const int SweepCells = 10_000;
    public const int SweepPoints = 100_000;

    /// <summary>What to say when sizes within these limits are too much for the machine.</summary>
    public const string OutOfMemory =
        "There is not enough memory. Use fewer antennas or a shorter frame, or raise the job's limit (ulimit -v).";
}
