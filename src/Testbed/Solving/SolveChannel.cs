using Testbed.Captures.Channels;
using Testbed.Mimo;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Simulation;

namespace Testbed.Solving;

/// <summary>The channel that a <see cref="SolveRequest"/> describes, with the users' powers in it.</summary>
/// <param name="Times">The length of the file's time axis, if it has one.</param>
internal sealed record SolveChannel(MatrixChannel Matrices, int? Times)
{
    private const double MaxDb = 200;
    private const int MinDrawnTones = 12;

    public static SolveChannel Open(SolveRequest request, long seed, Action<string> warn)
    {
        RequireAntennas(request.Antennas);
        var snrDb = Setting.PerUser("--snr-db", request.SnrDb, request.Antennas.Count, -MaxDb, MaxDb);
        var lossDb = Setting.PerUser("--path-loss-db", request.PathLossDb, request.Antennas.Count, -MaxDb, MaxDb);
        double[] powersDb = [.. snrDb.Zip(lossDb, (snr, loss) => snr - loss)];
        var subbands = Setting.InRange("--subbands", request.Subbands, 1, Limits.FftSize) ?? 1;
        var channel = request.ChannelFile is { } path
            ? FromFile(request, path, subbands, powersDb, warn)
            : FromModel(request, subbands, powersDb, seed, warn);
        return channel with { Matrices = channel.Matrices.WithPowersDb(powersDb) };
    }

    private static void RequireAntennas(IReadOnlyList<int> users)
    {
        if (users.Count == 0)
        {
            throw new InputException("--antennas is missing. List each user's antennas, such as --antennas 2,2,4.");
        }

        foreach (var count in users)
        {
            Setting.InRange<int>("--antennas", count, 1, Limits.AntennasPerUser);
        }

        if (users.Count > Limits.Users || users.Sum() > Limits.TransmitAntennas)
        {
            throw new InputException(
                $"--antennas: {users.Count} users with {users.Sum()} antennas are above the limit of "
                + $"{Limits.Users} users and {Limits.TransmitAntennas} antennas.");
        }
    }

    private static SolveChannel FromFile(SolveRequest request, string path, int subbands, double[] powersDb, Action<string> warn)
    {
        Setting.Refuse(
            $"describes a drawn channel, but {path} gives the channel. Remove one of them.",
            ("--channel", request.ChannelModel),
            ("--receive-antennas", request.ReceiveAntennas),
            ("--coherence-frames", request.CoherenceFrames),
            ("--speed-mps", request.SpeedMps),
            ("--frequency", request.FrequencyHz),
            ("--frame-period", request.FramePeriodSeconds),
            ("--k-factor-db", request.KFactorDb),
            ("--correlation", request.Correlation),
            ("--tones", request.Tones),
            ("--bandwidth", request.BandwidthHz));
        var options = new ChannelFileOptions(path) { Variable = request.Variable, Axes = request.Axes, Normalize = request.Normalize };
        var file = ChannelFile.Load(options, new(null, request.Antennas), warn);
        for (var user = 0; user < powersDb.Length; user++)
        {
            RequirePrecision(powersDb[user] + Decibels.FromPower(file.PeakPower(user)), ", or scale the channel with --normalize");
        }

        foreach (var problem in powersDb.Select((powerDb, user) => file.LevelProblem(user, powerDb)).OfType<string>().Distinct())
        {
            warn(problem);
        }

        var layout = Layout(file.Rows, request.Antennas, file.Tones > 1 ? file.Tones : subbands, subbands);
        return new(file.ToMatrices(layout), file.Times > 1 ? file.Times : null);
    }

    private static SolveChannel FromModel(SolveRequest request, int subbands, double[] powersDb, long seed, Action<string> warn)
    {
        var kind = Setting.Choice("--channel", request.ChannelModel, ChannelModels.Names)
            ?? throw new InputException("There is no channel. Name a file, or draw one with --channel rayleigh --receive-antennas 4.");
        var rows = Setting.InRange("--receive-antennas", request.ReceiveAntennas, 1, Limits.ReceiveAntennas)
            ?? throw new InputException("--channel needs --receive-antennas, such as --receive-antennas 4.");
        var model = ChannelModels.Create(
            kind,
            Setting.InRange("--k-factor-db", request.KFactorDb, -ChannelModels.MaxKFactorDb, ChannelModels.MaxKFactorDb),
            Setting.Choice("--correlation", request.Correlation, ChannelModels.CorrelationLevels));
        var isFlat = model.Profile.Paths == 1;
        RefuseUnused(request, kind, isFlat);
        RequirePrecision(powersDb.Max(), "");

        var coherenceFrames = Setting.InRange("--coherence-frames", request.CoherenceFrames, 1, Limits.Frames) ?? 0;
        var speedsMps = Setting.PerUser("--speed-mps", request.SpeedMps, request.Antennas.Count, 0, ChannelModels.MaxSpeedMps);
        var carrierHz = Setting.InRange("--frequency", request.FrequencyHz, 1e3, 1e12) ?? 2e9;
        var periodSeconds = Setting.InRange("--frame-period", request.FramePeriodSeconds, 1e-6, 3600) ?? 0.005;
        var bandwidthHz = Setting.InRange("--bandwidth", request.BandwidthHz, 0, 1e10) ?? 5e6;
        var tonesPerSubband = isFlat ? 1 : (MinDrawnTones + subbands - 1) / subbands;
        var tones = Setting.InRange("--tones", request.Tones, 1, Limits.FftSize) ?? (tonesPerSubband * subbands);
        if (tones == 1 && request.BandwidthHz is not null)
        {
            warn("--bandwidth has no effect: the one tone lies at the carrier.");
        }

        FadingModel ModelOf(int user) =>
            model with { CoherenceFrames = coherenceFrames, DopplerHz = FadingModel.Doppler(speedsMps[user], carrierHz) };
        return new(MatrixChannel.Fading(Layout(rows, request.Antennas, tones, subbands), ModelOf, seed, periodSeconds, bandwidthHz), null);
    }

    private static void RefuseUnused(SolveRequest request, string kind, bool isFlat)
    {
        Setting.Refuse(
            "is for a channel file, but --channel draws the channel. Remove one of them.",
            ("--variable", request.Variable),
            ("--axes", request.Axes),
            ("--normalize", request.Normalize ? true : null));
        if (request.SpeedMps is null)
        {
            Setting.Refuse(
                "sets the Doppler spread, which needs --speed-mps.",
                ("--frequency", request.FrequencyHz),
                ("--frame-period", request.FramePeriodSeconds));
        }
        else
        {
            Setting.Refuse("and --speed-mps are two kinds of fading. Remove one.", ("--coherence-frames", request.CoherenceFrames));
        }

        if (isFlat)
        {
            Setting.Refuse(
                $"has no effect on the flat channel {kind}. Remove it, or choose epa, eva or etu.",
                ("--tones", request.Tones),
                ("--bandwidth", request.BandwidthHz));
        }
    }

    private static void RequirePrecision(double snrDb, string otherRemedy)
    {
        if (snrDb > Limits.SolveSnrDb)
        {
            throw new InputException(
                $"A user arrives {snrDb:F0} dB above the noise, and double precision holds only {Limits.SolveSnrDb} dB. "
                + $"Lower --snr-db{otherRemedy}.");
        }
    }

    private static UplinkLayout Layout(int rows, IReadOnlyList<int> users, int tones, int subbands)
    {
        if (subbands > tones)
        {
            throw new InputException(
                $"--subbands is {subbands}, but the channel has {tones} tones. Use at most one subband for each tone.");
        }

        if ((long)tones * Math.Max(rows, users.Max()) * Math.Max(rows, users.Sum()) > Limits.SolveEntries)
        {
            throw new InputException(
                $"{tones} tones of {rows}×{users.Sum()} antennas are above the limit of {Limits.SolveEntries} matrix entries. "
                + "Use fewer tones or subbands.");
        }

        return new(rows, users, MatrixChannel.EvenTones(tones, subbands));
    }
}
