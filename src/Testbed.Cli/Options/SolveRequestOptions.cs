using System.CommandLine;
using Testbed.Mimo.Learning;
using Testbed.Text;

namespace Testbed.Cli.Options;

/// <summary>The options of testbed solve that make up its request, which checks their ranges.</summary>
internal sealed class SolveRequestOptions
{
    private readonly Argument<string?> file = new("CHANNEL")
    {
        Description = "A .npy, .npz, .mat or HDF5 file: [rx, tx], [time, rx, tx] or [time, tone, rx, tx]. Leave it out to use --channel.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<bool> normalize = new("--normalize") { Description = "Scale the array to a mean power of 1 for each entry." };

    private readonly Option<long?> seed = new("--seed")
    {
        Description = "Seeds a drawn channel, the errors and the update times. Default 1.",
        HelpName = "N",
    };

    public SolveRequestOptions(Command command)
    {
        var defaults = new LearnerOptions();
        command.Add(file);
        Add("--antennas", "M,M,...", "Each user's antennas. Columns are dealt to the users in order.");
        Add("--variable", "NAME", "Which of the file's arrays is the channel.");
        Add("--axes", "A,A,...", "The array's axes in order, from rx, tx, user, time, tone, reim, and _ for one of length 1.");
        command.Add(normalize);
        Add("--snr-db", "X[,X...]", "Power over noise, for all users or for each. Default 0.");
        Add("--path-loss-db", "X[,X...]", "Loss on top of the channel, for all users or for each. Default 0.");
        Add("--subbands", "B", "Covariances per user, among which the tones are shared. Default 1.");
        Add("--channel", "MODEL", "Draw the channel: rayleigh, rician, epa, eva or etu.");
        Add("--receive-antennas", "N", "Receive antennas of a drawn channel.");
        Add("--coherence-frames", "N", "Draw it anew every N frames: 1 is fast fading. Default: never.");
        Add("--speed-mps", "V[,V...]", "Jakes fading at this speed, for all users or for each.");
        Add("--frequency", "F", "The carrier, for the Doppler spread. Default 2 GHz.");
        Add("--frame-period", "T", "The time from one iteration to the next. Default 5 ms.");
        Add("--k-factor-db", "K", "Line of sight over scattered power. Default 6 for rician.");
        Add("--correlation", "LEVEL", "Antenna correlation: low (default), medium or high.");
        Add("--tones", "T", "Frequencies at which epa, eva and etu are sampled. Default: 12 or more, to fit the subbands.");
        Add("--bandwidth", "W", "The band that the tones span. Default 5 MHz.");
        Add("--algorithm", "NAME", $"{string.Join(", ", Learners.Names)}. Default mxl.");
        Add("--iterations", "N", "Updates to run. Default 100, or the length of the file's time axis.");
        Add("--step", "RULE", $"{StepRule.Forms}. Default auto.");
        Add("--gap", "BITS", "Stop early once the duality gap is this small, in bit/s/Hz.");
        Add("--warm-up", "N", "First frames of a varying channel to leave out of the means. Default 0.");
        Add("--samples", "S", "Received vectors behind each precision estimate. Default: exact.");
        Add("--precision-factor", "NAME", "complex, (S-N)/S, or the paper's printed, (S-N-1)/S. Default complex.");
        Add("--pilots", "S", "Channel estimates in each frame. Default 4.");
        Add("--pilot-error", "ETA", "The relative error of each, such as 0.1. Default: exact.");
        Add("--lead", "N", "Frames from a measurement until its answer is used. Default 1.");
        Add("--max-delay", "N", $"mxl-async: the longest random feedback delay, in updates. Default {defaults.MaxDelay}.");
        Add("--track-steps", "N", $"mxl-track: steps per frame. Default {defaults.TrackSteps}.");
        command.Add(seed);

        void Add(string name, string placeholder, string description) => command.Add(CommonOptions.Text(name, placeholder, description));
    }

    public SolveRequest Read(ParseResult parsed) =>
        new([.. (Numbers(parsed, "--antennas") ?? []).Select(count => NumberOptions.Whole("--antennas", count))])
        {
            ChannelFile = parsed.GetValue(file),
            Variable = Text(parsed, "--variable"),
            Axes = Text(parsed, "--axes"),
            Normalize = parsed.GetValue(normalize),
            SnrDb = Numbers(parsed, "--snr-db", Unit.Decibels),
            PathLossDb = Numbers(parsed, "--path-loss-db", Unit.Decibels),
            Subbands = Integer(parsed, "--subbands"),
            ChannelModel = Text(parsed, "--channel"),
            ReceiveAntennas = Integer(parsed, "--receive-antennas"),
            CoherenceFrames = Integer(parsed, "--coherence-frames"),
            SpeedMps = Numbers(parsed, "--speed-mps"),
            FrequencyHz = Number(parsed, "--frequency", Unit.Hertz),
            FramePeriodSeconds = Number(parsed, "--frame-period", Unit.Seconds),
            KFactorDb = Number(parsed, "--k-factor-db", Unit.Decibels),
            Correlation = Text(parsed, "--correlation"),
            Tones = Integer(parsed, "--tones"),
            BandwidthHz = Number(parsed, "--bandwidth", Unit.Hertz),
            Algorithm = Text(parsed, "--algorithm"),
            Iterations = Integer(parsed, "--iterations"),
            Step = Text(parsed, "--step"),
            Gap = Number(parsed, "--gap"),
            WarmUp = Integer(parsed, "--warm-up"),
            Samples = Integer(parsed, "--samples"),
            PrecisionFactor = Text(parsed, "--precision-factor"),
            Pilots = Integer(parsed, "--pilots"),
            PilotError = Number(parsed, "--pilot-error"),
            Lead = Integer(parsed, "--lead"),
            MaxDelay = Integer(parsed, "--max-delay"),
            TrackSteps = Integer(parsed, "--track-steps"),
            Seed = parsed.GetValue(seed),
        };

    private static string? Text(ParseResult parsed, string name) => parsed.GetValue<string?>(name);

    private static double? Number(ParseResult parsed, string name, Unit unit = Unit.None) =>
        Text(parsed, name) is { } text ? Quantity.Parse(text, unit, name) : null;

    private static double[]? Numbers(ParseResult parsed, string name, Unit unit = Unit.None) =>
        Text(parsed, name)?.Split(',').Select(text => Quantity.Parse(text, unit, name)).ToArray();

    private static int? Integer(ParseResult parsed, string name) =>
        Number(parsed, name) is { } number ? NumberOptions.Whole(name, number) : null;
}
