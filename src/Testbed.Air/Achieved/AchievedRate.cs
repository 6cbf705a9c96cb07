using System.Numerics;
using MathNet.Numerics;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Mimo.Rates;

namespace Testbed.Air.Achieved;

/// <summary>
/// The rate that a frame achieved: log det Ŵ − log det R̂, where R̂ is what a fit of y = G·s + e to the known symbols leaves.
/// Images, distortion and whatever else is not the users' signal count as noise. It uses neither pilots nor silence.
/// </summary>
internal sealed class AchievedRate
{
    private const int MaxPasses = 8;

    /// <summary>A step of the phases that promises less than this, in nats a sample, is credited without another pass.</summary>
    private const double SmallStep = 0.03;
    private readonly FramePlan plan;
    private readonly FitTones tones;
    private readonly ToneGroup group;
    private readonly StreamFit fit;
    private readonly PhaseTrack[] tracks;
    private readonly CarrierMemory[] carriers;
    private readonly CarrierSearch search;
    private readonly double[] nats;

    // Entry n is ψ(1) + … + ψ(n).
    private readonly double[] digammaSums;

    public AchievedRate(FramePlan plan)
    {
        this.plan = plan;
        tones = new(plan);
        group = new(plan, tones);
        fit = new(plan.ReceiveAntennas, plan.TransmitAntennas);
        tracks = [.. plan.UserAntennas.Select(_ => new PhaseTrack(plan.DataSymbols))];
        carriers = [.. plan.UserAntennas.Select(_ => new CarrierMemory(plan))];
        search = new(plan);
        nats = new double[plan.Users];
        digammaSums = new double[(plan.DataSymbols * plan.ActiveSubcarriers) + 1];
        for (var n = 1; n < digammaSums.Length; n++)
        {
            digammaSums[n] = digammaSums[n - 1] + SpecialFunctions.DiGamma(n);
        }
    }

    /// <summary>False where a subband has too few clean samples for the fit.</summary>
    /// <param name="frame">What was received.</param>
    /// <param name="codewords">The unit-power symbols s of each user's antennas, laid out as the frame's data.</param>
    /// <param name="present">The users who were in the frame.</param>
    /// <param name="userRates">Gets each user's share in bit/s/Hz, when the users are decoded and cancelled in order.</param>
    public bool TryMeasure(ReceivedFrame frame, IqBuffer codewords, ReadOnlySpan<bool> present, Span<double> userRates)
    {
        var streams = 0;
        for (var user = 0; user < plan.Users; user++)
        {
            streams += present[user] ? plan.UserAntennas[user] : 0;
        }

        if (streams == 0 || !tones.TryCut(frame, streams + plan.ReceiveAntennas))
        {
            return false;
        }

        fit.Reset(streams, group.RowLength);
        StartTracks(frame, codewords, present);
        for (var pass = 1; ; pass++)
        {
            Array.Clear(nats);
            for (var firstTone = 0; firstTone < tones.Count; firstTone += ComplexLanes.Count)
            {
                group.Select(firstTone);
                FitGroup(frame, codewords, present, streams);
            }

            var promised = StepTracks(present, userRates);
            if (!(promised > SmallStep * tones.Samples) || pass == MaxPasses)
            {
                RememberCarriers(present);
                return true;
            }
        }
    }

    /// <summary>A tone of one subcarrier has its own channel, which takes in any constant delay.</summary>
    private void StartTracks(ReceivedFrame frame, IqBuffer codewords, ReadOnlySpan<bool> present)
    {
        for (var user = 0; user < plan.Users; user++)
        {
            var radiansPerSubcarrier = tones.MaxWidth == 1 ? 0 : -Math.Tau * frame.DelaySamples(user) / plan.FftSize;
            var radiansPerSymbol = present[user] ? ExpectedTurn(frame, codewords, user) : 0;
            tracks[user].Start(radiansPerSubcarrier, radiansPerSymbol, tones.Symbols);
        }
    }

    private double ExpectedTurn(ReceivedFrame frame, IqBuffer codewords, int user)
    {
        var carrier = carriers[user];
        var expected = carrier.Expect(frame.CorrectedCfoHz[user], frame.Users[user]);
        if (carrier.IsSearchDue(frame.Users[user]) && search.FindBetter(frame, codewords, tones.Symbols, user, expected) is { } found)
        {
            carrier.Restart(found);
            return found;
        }

        return expected;
    }

    private void RememberCarriers(ReadOnlySpan<bool> present)
    {
        for (var user = 0; user < plan.Users; user++)
        {
            if (present[user])
            {
                carriers[user].Add(tracks[user].RadiansPerSymbol(tones.Symbols));
            }
        }
    }

    /// <summary>Steps each user's phases, and gives the rates with what a small step would add. Returns what the steps promise.</summary>
    private double StepTracks(ReadOnlySpan<bool> present, Span<double> userRates)
    {
        var promised = 0.0;
        for (var user = 0; user < plan.Users; user++)
        {
            var gain = present[user] ? tracks[user].Step(tones.Symbols) : 0;
            var credit = present[user] ? Math.Min(gain, SmallStep * tones.Samples) - tracks[user].ChanceGain : 0;
            userRates[user] = (nats[user] + credit) / tones.Samples * RateCalculator.BitsPerNat;
            promised += gain;
        }

        return promised;
    }

    private void FitGroup(ReceivedFrame frame, IqBuffer codewords, ReadOnlySpan<bool> present, int streams)
    {
        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            group.Gather(frame.Data[antenna], fit.Received(antenna));
        }

        for (int user = 0, first = 0; user < plan.Users; user++)
        {
            first += present[user] ? GatherSent(codewords, user, first) : 0;
        }

        fit.Solve();
        for (int user = 0, first = 0; user < plan.Users; user++)
        {
            first += present[user] ? AddGradients(user, first, streams) : 0;
        }

        for (int user = plan.Users - 1, end = streams; user >= 0; user--)
        {
            end -= present[user] ? AddShare(user, end) : 0;
        }

        for (int user = 0, first = 0; user < plan.Users; user++)
        {
            first += present[user] ? CorrectForSymbolPowers(user, first) : 0;
        }
    }

    /// <summary>Returns the user's streams.</summary>
    private int GatherSent(IqBuffer codewords, int user, int firstStream)
    {
        var count = plan.UserAntennas[user];
        for (var stream = 0; stream < count; stream++)
        {
            group.Gather(codewords[plan.FirstColumn(user) + stream], fit.Sent(firstStream + stream));
        }

        for (var sample = 0; tracks[user].Turns && sample < group.RowLength; sample++)
        {
            var (symbol, place) = Math.DivRem(sample, group.Width);
            var turn = tracks[user].Turn(symbol, group.Frequency(place));
            for (var stream = 0; stream < count; stream++)
            {
                fit.Sent(firstStream + stream)[sample] *= turn;
            }
        }

        return count;
    }

    /// <summary>Returns the user's streams.</summary>
    private int AddGradients(int user, int firstStream, int streams)
    {
        // R is a sum with so many degrees of freedom. The fit of G takes up the rest of any change in the phases.
        var freedom = group.Weights * (group.Samples - new Vector<float>(streams));
        var informationScale = freedom * freedom / group.Samples;
        var track = tracks[user];
        for (var stream = firstStream; stream < firstStream + plan.UserAntennas[user]; stream++)
        {
            var matched = fit.MatchedResidual(stream, out var power);
            var sent = fit.Sent(stream);
            for (var place = 0; place < group.Width; place++)
            {
                var frequency = group.Frequency(place);
                track.AddInformation(power * informationScale, frequency);
                for (int symbol = 0, sample = place; sample < sent.Length; symbol++, sample += group.Width)
                {
                    var gradient = (sent[sample].Re * matched[sample].Im) - (sent[sample].Im * matched[sample].Re);
                    track.AddGradient(symbol, gradient * freedom, frequency);
                }
            }
        }

        return plan.UserAntennas[user];
    }

    /// <summary>
    /// Adds the user's rate over the group's samples, and returns its streams, which end at <paramref name="endStream"/>.
    /// </summary>
    private int AddShare(int user, int endStream)
    {
        var firstStream = endStream - plan.UserAntennas[user];
        var rise = Vector<float>.Zero;
        for (var stream = endStream - 1; stream >= firstStream; stream--)
        {
            rise += fit.AddToResidual(stream);
        }

        for (var lane = 0; lane < ComplexLanes.Count; lane++)
        {
            var samples = (int)group.Samples[lane];
            var bias = ExpectedLogDeterminant(samples - firstStream) - ExpectedLogDeterminant(samples - endStream);
            nats[user] += group.Weights[lane] * samples * (rise[lane] - bias);
        }

        return plan.UserAntennas[user];
    }

    /// <summary>
    /// The Wishart bias allows for a stream's mean power to scatter by 1/n, as that of Gaussian symbols does. QAM scatters less,
    /// so the scatter that the stream really had is put in its place. Returns the user's streams.
    /// </summary>
    private int CorrectForSymbolPowers(int user, int firstStream)
    {
        for (var stream = firstStream; stream < firstStream + plan.UserAntennas[user]; stream++)
        {
            var excessEnergy = fit.SentEnergy(stream) - group.Samples;
            var excessScatter = (excessEnergy * excessEnergy / group.Samples) - Vector<float>.One;
            var share = fit.SignalShare(stream);
            nats[user] += Vector.Sum(group.Weights * share * share * excessScatter) / 2;
        }

        return plan.UserAntennas[user];
    }

    /// <summary>E log det of a complex Wishart matrix of unit covariance with so many degrees of freedom: Σ ψ(freedom − i).</summary>
    private double ExpectedLogDeterminant(int freedom) => digammaSums[freedom] - digammaSums[freedom - plan.ReceiveAntennas];
}
