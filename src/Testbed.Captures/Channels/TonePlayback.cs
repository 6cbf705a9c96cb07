using System.Numerics;
using Testbed.Mimo.Fading;

namespace Testbed.Captures.Channels;

/// <summary>
/// One user's columns of a file with tones, as paths. Each frame takes the next matrices. A delay that all the user's antennas share
/// is taken out first: it changes no rate, and in measured channels it is mostly the receiver's timing.
/// </summary>
internal sealed class TonePlayback : FadingChannel
{
    public const double NotableMisfitShare = 0.02;

    private const int MaxTimesChecked = 16;

    private readonly ChannelFile file;
    private readonly int firstColumn;
    private readonly ToneFit fit;
    private readonly double amplitude;

    public TonePlayback(ChannelFile file, int firstColumn, int columns, OfdmBand band, double pathLossDb, double meanPower)
        : this(file, firstColumn, columns, new ToneFit(band, file.Tones))
    {
        amplitude = Decibels.ToAmplitude(-pathLossDb);
        MeanPower = amplitude * amplitude * meanPower;
    }

    private TonePlayback(ChannelFile file, int firstColumn, int columns, ToneFit fit)
        : base(file.Rows, columns, fit.Profile)
    {
        this.file = file;
        this.firstColumn = firstColumn;
        this.fit = fit;
    }

    public override bool Varies => file.Times > 1;

    public override double MeanPower { get; }

    private int Entries => Rows * Columns;

    public override void PathGains(FadingTime time, Span<Complex> gains)
    {
        var index = (int)(time.Frame % file.Times);
        var delaySamples = CommonDelaySamples(index);
        gains[..GainCount].Clear();
        for (var tone = 0; tone < file.Tones; tone++)
        {
            var turn = Advance(tone, delaySamples);
            for (var entry = 0; entry < Entries; entry++)
            {
                var value = turn * Value(index, tone, entry);
                for (var path = 0; path < Profile.Paths; path++)
                {
                    gains[(path * Entries) + entry] += fit.PathWeight(path, tone) * value;
                }
            }
        }
    }

    /// <summary>The share of the file's energy that the paths do not reproduce, over a sample of its times.</summary>
    public double MisfitShare()
    {
        var gains = new Complex[GainCount];
        var missed = 0.0;
        var energy = 0.0;
        for (var index = 0; index < file.Times; index += 1 + (file.Times / MaxTimesChecked))
        {
            PathGains(new(index, 0), gains);
            var delaySamples = CommonDelaySamples(index);
            for (var tone = 0; tone < file.Tones; tone++)
            {
                for (var entry = 0; entry < Entries; entry++)
                {
                    var rest = Advance(tone, delaySamples) * Value(index, tone, entry);
                    energy += Math.Pow(rest.Magnitude, 2);
                    for (var path = 0; path < Profile.Paths; path++)
                    {
                        rest -= fit.Response(tone, path) * gains[(path * Entries) + entry];
                    }

                    missed += Math.Pow(rest.Magnitude, 2);
                }
            }
        }

        return energy > 0 ? missed / energy : 0;
    }

    private Complex Value(int time, int tone, int entry) => file[time, tone, entry / Columns, firstColumn + (entry % Columns)];

    private Complex Advance(int tone, double samples) =>
        Complex.FromPolarCoordinates(amplitude, Math.Tau * fit.Frequencies[tone] * samples);

    /// <summary>From the mean turn of phase between neighbouring tones.</summary>
    private double CommonDelaySamples(int time)
    {
        var turn = Complex.Zero;
        for (var tone = 1; tone < file.Tones; tone++)
        {
            for (var entry = 0; entry < Entries; entry++)
            {
                turn += Value(time, tone, entry) * Complex.Conjugate(Value(time, tone - 1, entry));
            }
        }

        var spacing = (fit.Frequencies[^1] - fit.Frequencies[0]) / (file.Tones - 1);
        return -turn.Phase / Math.Tau / spacing;
    }
}
