using System.Numerics;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Modem.Coding;
using Testbed.Modem.Framing;
using Testbed.Modem.Modulation;
using Testbed.Modem.Receiver;

namespace Testbed.Modem.Tests.Receiver;

public class ReceiverTests
{
    [Fact]
    public void The_SINRs_of_successive_cancellation_add_up_to_the_sum_rate()
    {
        var random = new SeededRandom(1, "chain");
        var filter = new MmseFilter(antennas: 3, streams: 5);
        var noise = new ComplexMatrix(3, 3);
        noise.View.SetIdentity(0.1);
        noise[0, 1] = new(0.02, 0.05);
        noise[1, 0] = new(0.02, -0.05);
        for (var entry = 0; entry < 15; entry++)
        {
            filter.Rows[entry / 3, entry % 3] = random.NextComplexGaussian();
        }

        Assert.True(filter.TryStart(noise, new ComplexMatrix(3, 3), new(3)));
        var sum = 0.0;
        foreach (var stream in new[] { 3, 0, 4, 1, 2 })
        {
            sum += Math.Log2(1 + filter.Select(stream));
            filter.Cancel();
        }

        var rows = filter.Rows.ToMathNet();
        var received = noise.ToMathNet() + (rows.ConjugateTranspose() * rows);
        Assert.Equal(Math.Log2(received.Determinant().Real / noise.ToMathNet().Determinant().Real), sum, 1e-9);
    }

    [Theory]
    [InlineData(4, new[] { 2, 2, 2 }, -5, 0.62)]
    [InlineData(4, new[] { 2, 2, 2 }, 10, 0.72)]
    [InlineData(1, new[] { 1 }, 15, 0.75)]
    [InlineData(1, new[] { 1, 2, 1 }, 15, 0.55)]
    [InlineData(8, new[] { 3, 1 }, 5, 0.72)]
    public void Goodput_comes_close_to_the_rate_and_never_passes_it(int antennas, int[] users, double snrDb, double share)
    {
        var link = new SimulatedLink(antennas, users, snrDb);

        var (goodput, blockErrorRate) = link.Run(60);

        Assert.InRange(goodput / link.Rate, share, 0.9);
        Assert.InRange(blockErrorRate, 0, 0.08);
    }

    [Fact]
    public void The_EVM_of_each_stream_is_one_over_its_SINR()
    {
        var link = new SimulatedLink(4, [2, 2, 2], 10);
        link.Run(5);

        var decoded = link.Grant.Streams.Select(stream => link.Decoded.Streams[stream.Column]).Where(result => result.BlockErrors == 0);

        Assert.NotEmpty(decoded);
        Assert.All(decoded, result => Assert.InRange(Decibels.FromPower(result.ErrorPower * result.Sinr), -0.6, 0.6));
    }

    [Fact]
    public void Each_subcarrier_gets_its_own_channel()
    {
        var link = new SimulatedLink(4, [2, 2, 2], 10, echoes: [-3, 0, 1.3, 7]);

        Assert.InRange(link.Run(40).Goodput / link.Rate, 0.62, 0.9);
    }

    [Fact]
    public void A_stream_lies_on_each_eigenmode_that_has_power_and_only_in_its_subbands()
    {
        var link = new SimulatedLink(4, [2, 2], 10, subbands: 2);
        link.Carried[0, 0].Clear();
        link.Carried[0, 1][0, 0] = 0.5;
        link.Carried[0, 1][1, 1] = 0.5;
        link.Carried[0, 1][0, 1] = new Complex(0.3, 0.4);
        link.Carried[0, 1][1, 0] = new Complex(0.3, -0.4);

        var (goodput, _) = link.Run(20);

        var stream = Assert.Single(link.Grant.Streams, stream => stream.User == 0);
        Assert.Equal([false, true], stream.UsedSubbands);
        Assert.Equal(2, link.Grant.Streams.Count(other => other.User == 1));
        Assert.InRange(goodput / link.Rate, 0.65, 0.9);
    }

    [Theory]
    [InlineData(0.04, 0, 0.68)]
    [InlineData(0, 0.3, 0.55)]
    public void Each_users_own_phase_is_followed(double radiansPerSymbol, double wobble, double share)
    {
        var link = new SimulatedLink(4, [2, 2, 2], 10)
        {
            Phase = (user, lag) => ((user - 1.3) * radiansPerSymbol * lag) + (wobble * Math.Sin((user + 1) * lag / 12)),
        };

        Assert.InRange(link.Run(60).Goodput / link.Rate, share, 0.9);
    }

    [Fact]
    public void A_long_frame_follows_the_same_carrier_offset_as_a_short_one()
    {
        var link = new SimulatedLink(2, [1], 0, dataSymbols: 600) { Phase = (_, lag) => 0.04 * lag };

        Assert.InRange(link.Run(10).Goodput / link.Rate, 0.65, 0.9);
    }

    [Fact]
    public void A_user_whose_pilots_were_hit_is_decoded_from_the_references()
    {
        var link = new SimulatedLink(4, [2, 2], 10);
        link.Run(1);
        link.Phase = (user, _) => user == 0 ? 2.5 : 0;
        link.BeforeDecoding = frame => frame.Pilots[0] = frame.Pilots[0] with { Repeats = 0 };

        Assert.InRange(link.Run(20).Goodput / link.Rate, 0.6, 0.9);
    }

    [Fact]
    public void Symbols_and_subcarriers_that_were_hit_cost_only_their_share()
    {
        var link = new SimulatedLink(4, [2, 2, 2], 10);
        var random = new SeededRandom(1, "bursts");
        link.BeforeDecoding = frame =>
        {
            var first = random.Next(21);
            frame.SymbolHit.AsSpan(first, 7).Fill(true);
            frame.SubcarrierHit[17] = true;
            for (var antenna = 0; antenna < 4; antenna++)
            {
                random.FillGaussian(frame.Data[antenna].Slice(first * 52, 7 * 52), 1000);
                frame.Channel(antenna, 0)[17] = new(1000, 0);
                frame.Data[antenna][17] = new(1000, 0);
            }
        };

        const double CleanShare = 0.75 * 51 / 52;
        Assert.InRange(link.Run(60).Goodput / link.Rate / CleanShare, 0.65, 0.9);
    }

    [Fact]
    public void A_stream_that_fails_is_not_cancelled_and_is_tried_again_when_others_have_gone()
    {
        // On one antenna, the weaker user cannot be decoded first at this rate, and the stronger one can be decoded through it.
        var link = new SimulatedLink(1, [1, 1], 30);
        link.Carried[0, 0][0, 0] = 0.02;
        link.Run(1);
        link.BeforeSending = grant => Regrant(grant, new(Qam.Qpsk, 1428, 150), new(Qam.Qpsk, 1428, 150));

        Assert.Equal(300, link.Step());
        Assert.False(link.Decoded.Streams[1].HadClearTurn);

        // With the stronger one beyond any receiver, the weaker must still see it as interference.
        link.Carried[1, 0][0, 0] = 0.1;
        link.Carried[0, 0][0, 0] = 0.01;
        link.BeforeSending = grant => Regrant(grant, new(Qam.Qpsk, 1428, 150), new(Qam.WithBits(8), 1000, 890));

        Assert.Equal(0, link.Step());
        Assert.InRange(link.Decoded.Streams[0].Sinr, 0, 0.5);
    }

    [Fact]
    public void Rates_come_down_to_noise_that_the_silence_does_not_show()
    {
        var random = new SeededRandom(1, "distortion");
        var extra = new Iq[28 * 52];
        var link = new SimulatedLink(4, [2, 2, 2], 20)
        {
            BeforeDecoding = frame =>
            {
                for (var antenna = 0; antenna < 4; antenna++)
                {
                    random.FillGaussian(extra, 3);
                    IqMath.AddScaled(extra, new(1, 0), frame.Data[antenna]);
                }
            },
        };

        var (goodput, _) = link.Run(40);

        Assert.InRange(goodput / new SimulatedLink(4, [2, 2, 2], 10).Rate, 0.7, 0.9);
        Assert.Equal(9, link.Grant.Distortion.View.Trace() / 4, 1.0);
    }

    [Fact]
    public void Samples_that_are_not_numbers_lose_their_frame_and_no_other()
    {
        var link = new SimulatedLink(4, [2, 2], 10);
        link.Run(1);
        link.BeforeDecoding = frame => frame.Data[0].Fill(new(float.NaN, 0));

        Assert.Equal(0, link.Step());
        link.BeforeDecoding = null;
        Assert.InRange(link.Run(10).Goodput / link.Rate, 0.65, 0.9);
    }

    private static void Regrant(Grant grant, params BlockFormat[] formats)
    {
        grant.Reset(grant.Frame, [true, true]);
        for (var column = 0; column < formats.Length; column++)
        {
            var stream = grant.Modes[column];
            stream.Format = formats[column];
            stream.Blocks = 1;
            stream.UsedSubbands[0] = true;
            grant.Add(stream);
        }
    }
}
