using System.Numerics;
using Testbed.Mimo;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Simulation;

namespace Testbed.Captures.Channels;

/// <summary>A channel from a file, for solve and the emulator alike. Its values are [time, tone, N, ΣM] in C order.</summary>
internal sealed class ChannelFile(Complex[] values, int tones, int rows, IReadOnlyList<int> userAntennas)
{
    // A level is put down to the file when both its gain and the SNR that results lie beyond these.
    private const double WeakDb = -15;
    private const double StrongDb = 40;
    private const double TypicalSpreadDb = 10;

    private double? meanGainDb;

    /// <summary>The file and its variable, to open a message.</summary>
    public required string Name { get; init; }

    public required ChannelFileOptions Options { get; init; }

    public int Times => values.Length / (tones * rows * Columns);

    public int Tones => tones;

    /// <summary>Receive antennas.</summary>
    public int Rows => rows;

    /// <summary>The antennas of all users together.</summary>
    public int Columns { get; } = userAntennas.Sum();

    /// <summary>Over all entries.</summary>
    public double MeanGainDb => meanGainDb ??= Decibels.FromPower(values.Average(h => (h.Real * h.Real) + (h.Imaginary * h.Imaginary)));

    public Complex this[int time, int tone, int row, int column] => values[(((((time * tones) + tone) * rows) + row) * Columns) + column];

    public static ChannelFile Load(ChannelFileOptions options, ChannelAntennas antennas, Action<string> warn) =>
        new ChannelFileReader(options, antennas, warn).Read();

    /// <summary>The mean of |h|² over a user's entries.</summary>
    public double MeanPower(int user) => Powers(user).Average();

    /// <summary>The largest |h|² among a user's entries.</summary>
    public double PeakPower(int user) => Powers(user).Max();

    /// <summary>
    /// Says so where the file's own scale, such as a raw path loss, takes a user far out of the usual range of SNR. Else null.
    /// Where the whole file lies at the user's level, all users get the same words.
    /// </summary>
    /// <param name="snrDb">The user's SNR for a channel of 1.</param>
    public string? LevelProblem(int user, double snrDb)
    {
        var gainDb = Decibels.FromPower(MeanPower(user));
        if (double.IsNegativeInfinity(gainDb))
        {
            return $"{Name} holds only zeros for user {user}. Check that it is the right array, and the order of its axes.";
        }

        var isWeak = gainDb < WeakDb && gainDb + snrDb < WeakDb;
        var isStrong = gainDb > StrongDb && gainDb + snrDb > StrongDb;
        if (!isWeak && !isStrong)
        {
            return null;
        }

        var isTypical = Math.Abs(gainDb - MeanGainDb) < TypicalSpreadDb;
        var level = isTypical ? $"{MeanGainDb:0} dB" : $"{gainDb:0} dB for user {user}";
        var cause = isWeak ? "a raw path loss" : "a converter's raw counts";
        var normalize = Options.Normalize ? "" : $"scale the channel to 0 dB with {Options.Names.Normalize}, or ";
        return $"{Name} is far from the usual scale: the mean channel gain is about {level}, and the SNR is for a gain of 0 dB. "
            + $"If that is {cause}, {normalize}make up for it in {Options.Names.Snr}.";
    }

    /// <summary>The matrices as they are. A flat file serves any number of tones, and the time axis wraps.</summary>
    public MatrixChannel ToMatrices(UplinkLayout layout) => new(layout, Times > 1, (frame, into) =>
    {
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            for (var entry = 0; entry < rows * Columns; entry++)
            {
                var (row, column) = Math.DivRem(entry, Columns);
                into[tone][row, column] = this[(int)(frame % Times), tone % tones, row, column];
            }
        }
    });

    /// <summary>One user's channel for the air.</summary>
    public FadingChannel ToPaths(int user, double pathLossDb, OfdmBand band, Action<string> warn)
    {
        if (tones == 1)
        {
            return ChannelPlayback.Slice(values, rows, Columns, FirstColumn(user), userAntennas[user], pathLossDb);
        }

        var playback = new TonePlayback(this, FirstColumn(user), userAntennas[user], band, pathLossDb, MeanPower(user));
        if (playback.MisfitShare() is > TonePlayback.NotableMisfitShare and var share)
        {
            warn(
                $"{Name} changes from tone to tone faster than paths within the cyclic prefix can, so {share:0%} of user "
                + $"{user}'s channel energy "
                + "is not emulated. Check the order of its axes, or raise frame.fft_size and the prefix.");
        }

        return playback;
    }

    private int FirstColumn(int user) => userAntennas.Take(user).Sum();

    private IEnumerable<double> Powers(int user)
    {
        var first = FirstColumn(user);
        for (var rowStart = first; rowStart < values.Length; rowStart += Columns)
        {
            for (var column = 0; column < userAntennas[user]; column++)
            {
                var h = values[rowStart + column];
                yield return (h.Real * h.Real) + (h.Imaginary * h.Imaginary);
            }
        }
    }
}
