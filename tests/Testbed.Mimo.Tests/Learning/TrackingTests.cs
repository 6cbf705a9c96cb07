using System.Numerics;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;
using Testbed.Mimo.Simulation;

namespace Testbed.Mimo.Tests.Learning;

public class TrackingTests
{
    private static readonly FeedbackOptions TenPercent = new() { PilotError = 0.1 };
    private static readonly FeedbackOptions OnAir = new() { PilotError = 0.2, Pilots = 2, Samples = 200, Lead = 2 };

    [Theory]
    [InlineData("jakes-1mps.npy", 0.95)]
    [InlineData("jakes-5mps.npy", 0.80)]
    [InlineData("jakes-15mps.npy", -0.05)]
    public void It_follows_the_reference_series_causally(string file, double share) =>
        Assert.InRange(Scenes.FromFile(file, Scenes.TenPairs).Solve("mxl-track", 200, TenPercent).ShareAfter(50), share, 1);

    [Theory]
    [InlineData(0)]
    [InlineData(20)]
    public void On_independent_frames_it_falls_back_to_uniform_power(double snrDb)
    {
        var channel = Scenes.Random(8, Scenes.TenPairs, snrDb, 1, new() { CoherenceFrames = 1 });
        Assert.InRange(channel.Solve("mxl-track", 200, TenPercent).ShareAfter(50), -0.05, 0.05);
        Assert.InRange(PhaseAligned(channel).Solve("mxl-track", 200, TenPercent).ShareAfter(50), -0.05, 0.05);
    }

    [Fact]
    public void It_tracks_walkers_on_a_selective_channel_two_frames_ahead_from_phase_aligned_estimates()
    {
        var channel = PhaseAligned(Scenes.Random(8, Scenes.TenPairs, -5, 1, Walking with { Profile = DelayProfile.Epa }, tones: 8, subbands: 4));
        Assert.InRange(channel.Solve("mxl-track", 100, OnAir).ShareAfter(0), 0.85, 1);
    }

    [Theory]
    [InlineData(2, "1110111101", 0.8)]
    [InlineData(3, "10", 0.7)]
    [InlineData(4, "100", 0.5)]
    [InlineData(6, "1", 0.4)]
    public void It_predicts_across_holes_and_long_leads(int lead, string heard, double share)
    {
        var channel = Scenes.Random(8, Scenes.TenPairs, 0, 1, Walking);
        var loop = new MatrixLoop(channel, new() { Algorithm = "mxl-track" }, OnAir with { Lead = lead });
        Score[] scores = [.. channel.Solve("uniform", 200).Scores.Select((score, frame) => score with { Rate = loop.Step(dropped: heard[frame % heard.Length] == '0') })];
        Assert.InRange(Score.Mean(scores[50..]).GainShare!.Value, share, 1);
    }

    [Fact]
    public void Each_user_is_trusted_by_its_own_speed()
    {
        var channel = MatrixChannel.Fading(new(4, [2, 2, 2]), user => user == 0 ? new() { CoherenceFrames = 1 } : new FadingModel(), 1, 0.005, 0);
        var q = channel.Solve("mxl-track", 200, TenPercent).Covariances;
        Assert.InRange(Oracle.Eigenvalues(q[0, 0].ToMathNet())[1], 0.5, 0.7);
        Assert.InRange(Oracle.Eigenvalues(q[1, 0].ToMathNet())[1], 0.75, 1.000001);
    }

    [Fact]
    public void The_rate_of_a_frame_does_not_depend_on_what_its_own_channel_taught()
    {
        var channel = Scenes.Random(4, [2, 2], 0, 1, Walking);
        var (scores, before) = (channel.Solve("mxl-track", 20).Scores, channel.Solve("mxl-track", 19).Covariances);
        var last = new ChannelSet(channel.Layout);
        channel.Fill(19, last);

        Assert.Equal(scores[0].UniformRate, scores[0].Rate, 1e-12);
        Assert.Equal(Oracle.Rate(last, before), scores[19].Rate, 1e-10);
    }

    private static FadingModel Walking => new() { DopplerHz = FadingModel.Doppler(1, 2e9) };

    /// <summary>Turns each user's channel onto that of the frame before, as a receiver must. No rate changes.</summary>
    private static MatrixChannel PhaseAligned(MatrixChannel channel)
    {
        var layout = channel.Layout;
        var previous = new ChannelSet(layout);
        return channel with
        {
            Fill = (frame, into) =>
            {
                channel.Fill(frame, into);
                for (var user = 0; user < layout.Users && frame > 0; user++)
                {
                    var entries = (from t in Enumerable.Range(0, layout.Tones.Count)
                                   from r in Enumerable.Range(0, layout.ReceiveAntennas)
                                   from c in Enumerable.Range(layout.FirstColumn(user), layout.UserAntennas[user])
                                   select (t, r, c)).ToList();
                    var overlap = entries.Aggregate(Complex.Zero, (sum, e) => sum + (previous[e.t][e.r, e.c] * Complex.Conjugate(into[e.t][e.r, e.c])));
                    entries.ForEach(e => into[e.t][e.r, e.c] *= overlap / overlap.Magnitude);
                }

                previous.CopyFrom(into);
            },
        };
    }
}
