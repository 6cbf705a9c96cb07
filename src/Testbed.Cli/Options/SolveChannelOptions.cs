using System.CommandLine;
using Testbed.Captures.Npy;
using Testbed.Mimo;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Simulation;
using Testbed.Text;

namespace Testbed.Cli.Options;

/// <summary>The options of testbed solve that describe the channel: a .npy file, or a fading model.</summary>
internal sealed class SolveChannelOptions
{
    private const double LargestDb = 200;

    private readonly Argument<string?> file = new("CHANNEL.npy") { Description = "[receive, transmit] or [time, receive, transmit]. Leave it out to use --channel.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> antennas = NumberOptions.Create("--antennas", "M,M,...", "Each user's antennas. Columns are dealt to the users in order.");
    private readonly Option<string?> snr = NumberOptions.Create("--snr-db", "X[,X...]", "Power over noise, for all users or for each. Default 0.");
    private readonly Option<string?> pathLoss = NumberOptions.Create("--path-loss-db", "X[,X...]", "Loss on top of the channel, for all users or for each. Default 0.");
    private readonly Option<string?> subbands = NumberOptions.Create("--subbands", "B", "Covariances per user. With it, a file may be [time, tone, receive, transmit]. Default 1.");
    private readonly Option<string?> model = NumberOptions.Create("--channel", "MODEL", "Draw the channel: rayleigh, rician, epa, eva or etu.");
    private readonly Option<string?> receive = NumberOptions.Create("--receive-antennas", "N", "Receive antennas of a drawn channel.");
    private readonly Option<string?> coherence = NumberOptions.Create("--coherence-frames", "N", "Draw it anew every N frames: 1 is fast fading. Default: never.");
    private readonly Option<string?> speed = NumberOptions.Create("--speed-mps", "V[,V...]", "Jakes fading at this speed, for all users or for each.");
    private readonly Option<string?> frequency = NumberOptions.Create("--frequency", "F", "The carrier, for the Doppler spread. Default 2 GHz.");
    private readonly Option<string?> period = NumberOptions.Create("--frame-period", "T", "The time from one iteration to the next. Default 5 ms.");
    private readonly Option<string?> kFactor = NumberOptions.Create("--k-factor-db", "K", "Line of sight over scattered power. Default 6 for rician.");
    private readonly Option<string?> correlation = NumberOptions.Create("--correlation", "LEVEL", "Antenna correlation: low (default), medium or high.");
    private readonly Option<string?> tones = NumberOptions.Create("--tones", "T", "Frequencies at which epa, eva and etu are sampled. Default: 12 or more, to fit the subbands.");
    private readonly Option<string?> bandwidth = NumberOptions.Create("--bandwidth", "W", "The band that the tones span. Default 5 MHz.");

    public void AddTo(Command command)
    {
        command.Add(file);
        Array.ForEach([antennas, snr, pathLoss, subbands, .. ModelOptions], command.Add);
    }

    /// <summary>The channel with the users' powers in it, and the length of its time axis if it is a file with one.</summary>
    public (MatrixChannel Channel, int? Times) Read(ParseResult parsed, long seed)
    {
        var users = parsed.Integers(antennas, 1, Limits.AntennasPerUser) ?? throw new InputException("--antennas is missing. List each user's antennas, such as --antennas 2,2,4.");
        if (users.Length > Limits.Users || users.Sum() > Limits.TransmitAntennas)
        {
            throw new InputException($"--antennas: {users.Length} users with {users.Sum()} antennas are above the limit of {Limits.Users} users and {Limits.TransmitAntennas} antennas.");
        }

        double[] powersDb = [.. PerUser(parsed, snr, users.Length, -LargestDb, LargestDb, Unit.Decibels).Zip(PerUser(parsed, pathLoss, users.Length, -LargestDb, LargestDb, Unit.Decibels), (power, loss) => power - loss)];
        var (channel, times, gains) = parsed.GetValue(file) is { } path ? FromFile(parsed, path, users) : FromModel(parsed, users, seed);
        var strongestDb = gains.Zip(powersDb, (gain, db) => db + Decibels.FromPower(gain)).Max();
        return strongestDb <= Limits.SolveSnrDb
            ? (channel.WithPowersDb(powersDb), times)
            : throw new InputException($"A user arrives {strongestDb:F0} dB above the noise, and double precision holds only {Limits.SolveSnrDb} dB. Lower --snr-db, or scale the channel.");
    }

    private Option<string?>[] ModelOptions => [model, receive, coherence, speed, frequency, period, kFactor, correlation, tones, bandwidth];

    private static double[] PerUser(ParseResult parsed, Option<string?> option, int users, double least, double most, Unit unit) => (parsed.Numbers(option, least, most, unit) ?? [0]) switch
    {
        [var all] => [.. Enumerable.Repeat(all, users)],
        var each when each.Length == users => each,
        var each => throw new InputException($"{option.Name} has {each.Length} values for {users} users. Give one for all, or one for each."),
    };

    private static UplinkLayout Layout(int rows, int[] users, int toneCount, int subbandCount)
    {
        if (subbandCount > toneCount)
        {
            throw new InputException($"--subbands is {subbandCount}, but the channel has {toneCount} tones. Use at most one subband for each tone.");
        }

        return (long)toneCount * Math.Max(rows, users.Max()) * Math.Max(rows, users.Sum()) <= Limits.SolveEntries
            ? new(rows, users, MatrixChannel.EvenTones(toneCount, subbandCount))
            : throw new InputException($"{toneCount} tones of {rows}×{users.Sum()} antennas are above the limit of {Limits.SolveEntries} matrix entries. Use fewer tones or subbands.");
    }

    private (MatrixChannel Channel, int? Times, double[] Gains) FromFile(ParseResult parsed, string path, int[] users)
    {
        parsed.Refuse($"describes a drawn channel, but {path} gives the channel. Remove one of them.", ModelOptions);
        var subbandCount = parsed.Integer(subbands, 1, Limits.FftSize);
        var source = ChannelFile.Load(path, allowTones: subbandCount is not null);
        source.RequireColumns(users);
        var layout = Layout(source.Rows, users, source.Tones > 1 ? source.Tones : subbandCount ?? 1, subbandCount ?? 1);
        var channel = new MatrixChannel(layout, source.Times > 1, (frame, into) =>
        {
            for (var tone = 0; tone < layout.Tones.Count; tone++)
            {
                source.CopyTo((int)(frame % source.Times), into[tone], tone % source.Tones);
            }
        });
        return (channel, source.Times > 1 ? source.Times : null, [.. users.Select((count, user) => source.PeakPower(layout.FirstColumn(user), count))]);
    }

    private (MatrixChannel Channel, int? Times, double[] Gains) FromModel(ParseResult parsed, int[] users, long seed)
    {
        var kind = parsed.Choice(model, "rayleigh", "rician", "epa", "eva", "etu") ?? throw new InputException("There is no channel. Name a .npy file, or draw one with --channel rayleigh --receive-antennas 4.");
        var rows = parsed.Integer(receive, 1, Limits.ReceiveAntennas) ?? throw new InputException("--channel needs --receive-antennas, such as --receive-antennas 4.");
        var shared = new FadingModel
        {
            Profile = kind switch { "epa" => DelayProfile.Epa, "eva" => DelayProfile.Eva, "etu" => DelayProfile.Etu, _ => DelayProfile.Flat },
            KFactor = Decibels.ToPower(parsed.Number(kFactor, -100, 100, Unit.Decibels) ?? (kind == "rician" ? 6 : double.NegativeInfinity)),
            Correlation = parsed.Choice(correlation, "low", "medium", "high") switch { "medium" => AntennaCorrelation.Medium, "high" => AntennaCorrelation.High, _ => AntennaCorrelation.Low },
            CoherenceFrames = parsed.Integer(coherence, 1, Limits.Frames) ?? 0,
        };
        var (moving, flat) = (parsed.GetValue(speed) is not null, shared.Profile.Paths == 1);
        parsed.Refuse(moving ? "and --speed-mps are two kinds of fading. Remove one." : "sets the Doppler spread, which needs --speed-mps.", moving ? [coherence] : [frequency, period]);
        parsed.Refuse($"has no effect on the flat channel {kind}. Remove it, or choose epa, eva or etu.", flat ? [tones, bandwidth] : []);

        var (speedsMps, carrierHz) = (PerUser(parsed, speed, users.Length, 0, 1000, Unit.None), parsed.Number(frequency, 1e3, 1e12, Unit.Hertz) ?? 2e9);
        var subbandCount = parsed.Integer(subbands, 1, Limits.FftSize) ?? 1;
        var layout = Layout(rows, users, parsed.Integer(tones, 1, Limits.FftSize) ?? (flat ? subbandCount : (12 + subbandCount - 1) / subbandCount * subbandCount), subbandCount);
        var channel = MatrixChannel.Fading(
            layout,
            user => shared with { DopplerHz = FadingModel.Doppler(speedsMps[user], carrierHz) },
            seed,
            parsed.Number(period, 1e-6, 3600, Unit.Seconds) ?? 0.005,
            parsed.Number(bandwidth, 0, 1e10, Unit.Hertz) ?? 5e6);
        return (channel, null, [.. users.Select(_ => 1.0)]);
    }
}
