using System.Numerics;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Rates;

namespace Testbed.Mimo.Simulation;

/// <summary>The true channel of a run on matrices, with each user's power in it and unit noise.</summary>
/// <param name="Layout">Its antennas and tones.</param>
/// <param name="Varies">False when every frame is the same.</param>
/// <param name="Fill">Writes the channel of a frame. Frames may be asked for in any order.</param>
internal sealed record MatrixChannel(UplinkLayout Layout, bool Varies, Action<long, ChannelSet> Fill)
{
    /// <summary>Tones of equal width, dealt in order to subbands of nearly equal width.</summary>
    public static Tone[] EvenTones(int tones, int subbands) =>
        [.. Enumerable.Range(0, tones).Select(tone => new Tone(tone * subbands / tones, 1.0 / tones))];

    /// <summary>Draws each user's channel from its model, and samples it once a frame at tones spread evenly over the band.</summary>
    public static MatrixChannel Fading(
        UplinkLayout layout, Func<int, FadingModel> model, long seed, double frameSeconds, double bandwidthHz)
    {
        var fading = new UplinkFading(
            [.. layout.UserAntennas.Select((size, user) => model(user).Create(layout.ReceiveAntennas, size, seed, user))]);
        var matrix = new Complex[fading.Rows * fading.Columns];
        return new(layout, fading.Varies, (frame, into) =>
        {
            for (var tone = 0; tone < layout.Tones.Count; tone++)
            {
                fading.Response(new(frame, frame * frameSeconds), (((tone + 0.5) / layout.Tones.Count) - 0.5) * bandwidthHz, matrix);
                var view = into[tone].View;
                for (var i = 0; i < matrix.Length; i++)
                {
                    view[i / view.Columns, i % view.Columns] = matrix[i];
                }
            }
        });
    }

    /// <summary>The same channel with each user's power multiplied in.</summary>
    public MatrixChannel WithPowersDb(IReadOnlyList<double> powersDb)
    {
        double[] amplitudes = [.. powersDb.Select(db => Decibels.ToAmplitude(db))];
        return this with
        {
            Fill = (frame, into) =>
            {
                Fill(frame, into);
                for (var tone = 0; tone < Layout.Tones.Count; tone++)
                {
                    for (var user = 0; user < Layout.Users; user++)
                    {
                        Layout.Columns(into[tone], user).Scale(amplitudes[user]);
                    }
                }
            },
        };
    }
}
