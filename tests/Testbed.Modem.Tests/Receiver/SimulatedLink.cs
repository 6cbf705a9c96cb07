using System.Numerics;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Modem.Adaptation;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;

namespace Testbed.Modem.Tests.Receiver;

/// <summary>The modem on y = Σ H Q^½ s + z for each cell, with no waveform, so that a test knows the truth.</summary>
internal sealed class SimulatedLink
{
    private const int WarmUpFrames = 20;
    private readonly SeededRandom random;
    private readonly StreamMapper mapper;
    private readonly SicReceiver receiver;
    private readonly LinkAdaptation adaptation;
    private readonly FrameSeeds seeds;
    private readonly IqBuffer codewords;
    private readonly byte[] sent;
    private readonly Complex[,,] channel;
    private int frames;

    /// <param name="antennas">At the receiver.</param>
    /// <param name="users">Each user's antennas.</param>
    /// <param name="snrDb">Of each user.</param>
    /// <param name="echoes">The delay of each of the channel's equally strong paths, in samples.</param>
    /// <param name="subbands">Of the frame.</param>
    /// <param name="seed">Of the channel and the noise.</param>
    /// <param name="dataSymbols">Of the frame.</param>
    public SimulatedLink(
        int antennas, int[] users, double snrDb, double[]? echoes = null, int subbands = 1, int seed = 1, int dataSymbols = 28)
    {
        Plan = new(new() { Subbands = subbands, Pilots = 4, DataSymbols = dataSymbols }, 1e6, antennas, users);
        var tones = new ToneMap(Plan, 1);
        var cells = new CellMap(Plan);
        random = new(seed, "link");
        mapper = new(Plan, cells, seed);
        receiver = new(Plan, cells, seed);
        adaptation = new(Plan, tones, cells, trials: 1);
        seeds = new(seed);
        codewords = new(users.Sum(), cells.Count);
        sent = new byte[DecodedFrame.MaxBytes(Plan)];
        Frame = new(Plan, tones);
        Grant = new(tones.Layout);
        Carried = new(tones.Layout);
        channel = DrawChannel(echoes ?? [0], Decibels.ToAmplitude(snrDb));
    }

    public FramePlan Plan { get; }

    public Grant Grant { get; }

    public ReceivedFrame Frame { get; }

    public CovarianceProfile Carried { get; }

    public DecodedFrame Decoded => receiver.Result;

    /// <summary>A user's phase in radians, at so many symbols after the middle of its pilots.</summary>
    public Func<int, double, double> Phase { get; set; } = (_, _) => 0;

    /// <summary>Changes the grant before the frame is built.</summary>
    public Action<Grant>? BeforeSending { get; set; }

    /// <summary>Changes the frame before it is decoded.</summary>
    public Action<ReceivedFrame>? BeforeDecoding { get; set; }

    /// <summary>The mean of log₂ det(I + Σ H Q H†) over the subcarriers.</summary>
    public double Rate => Enumerable.Range(0, Plan.ActiveSubcarriers).Average(RateOn);

    /// <summary>The goodput in bits for each cell, and the share of blocks lost, once the adaptation has settled.</summary>
    public (double Goodput, double BlockErrorRate) Run(int count)
    {
        var bits = 0.0;
        var blocks = 0;
        var errors = 0;
        for (var frame = -WarmUpFrames; frame < count; frame++)
        {
            var delivered = Step();
            if (frame >= 0)
            {
                bits += 8 * delivered;
                blocks += Grant.Blocks;
                errors += Decoded.Passed.Take(Grant.Blocks).Count(passed => !passed);
            }
        }

        return (bits / count / codewords.Length, (double)errors / blocks);
    }

    /// <summary>Sends one frame, and returns the bytes that arrived. Whatever passes its CRC must be what was sent.</summary>
    public int Step()
    {
        Grant.Reset(frames++, [.. Plan.UserAntennas.Select(_ => true)]);
        adaptation.Schedule(0, Grant, Carried);
        BeforeSending?.Invoke(Grant);
        seeds.FillBytes(Grant.Frame, sent.AsSpan(0, Grant.Bytes));
        Propagate();
        BeforeDecoding?.Invoke(Frame);
        receiver.Decode(Frame, Grant);
        adaptation.Learn(0, Grant, Frame, Decoded);
        var delivered = 0;
        foreach (var stream in Grant.Streams)
        {
            foreach (var block in Enumerable.Range(0, stream.Blocks).Where(block => Decoded.Passed[stream.FirstBlock + block]))
            {
                var range = stream.BlockStart(block)..stream.BlockStart(block + 1);
                Assert.True(sent.AsSpan(range).SequenceEqual(Decoded.Bytes.AsSpan(range)), "A wrong block passed its CRC.");
                delivered += stream.Format.Bytes;
            }
        }

        return delivered;
    }

    private Complex[,,] DrawChannel(double[] echoes, double amplitude)
    {
        var drawn = new Complex[Plan.ReceiveAntennas, Plan.TransmitAntennas, Plan.ActiveSubcarriers];
        for (var link = 0; link < Plan.ReceiveAntennas * Plan.TransmitAntennas; link++)
        {
            foreach (var delay in echoes)
            {
                var gain = random.NextComplexGaussian() * amplitude / Math.Sqrt(echoes.Length);
                for (var subcarrier = 0; subcarrier < Plan.ActiveSubcarriers; subcarrier++)
                {
                    var turn = Iq.FromTurns(-delay * Plan.Frequency(subcarrier) / Plan.FftSize);
                    drawn[link % Plan.ReceiveAntennas, link / Plan.ReceiveAntennas, subcarrier] += gain * turn;
                }
            }
        }

        return drawn;
    }

    /// <summary>H·Q^½ of one user on one subcarrier.</summary>
    private ComplexMatrix Shaped(int user, int subcarrier)
    {
        var size = Plan.UserAntennas[user];
        var subband = Enumerable.Range(0, Plan.Subbands).Last(index => Plan.FirstSubcarrier(index) <= subcarrier);
        var root = new ComplexMatrix(size, size);
        new HermitianEigen(size).SquareRoot(Carried[user, subband], root, 1 / Carried.Layout.SubbandWeight(subband));
        var shaped = new ComplexMatrix(Plan.ReceiveAntennas, size);
        for (var entry = 0; entry < Plan.ReceiveAntennas * size; entry++)
        {
            var (antenna, column) = Math.DivRem(entry, size);
            for (var sender = 0; sender < size; sender++)
            {
                shaped[antenna, column] += channel[antenna, Plan.FirstColumn(user) + sender, subcarrier] * root[sender, column];
            }
        }

        return shaped;
    }

    private double RateOn(int subcarrier)
    {
        var covariance = MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.DenseIdentity(Plan.ReceiveAntennas);
        for (var user = 0; user < Plan.Users; user++)
        {
            var shaped = Shaped(user, subcarrier).ToMathNet();
            covariance += shaped * shaped.ConjugateTranspose();
        }

        return Math.Log2(covariance.Determinant().Real);
    }

    private void Propagate()
    {
        mapper.Map(Grant, sent, codewords);
        random.FillGaussian(Frame.Data.All);
        Array.Clear(Frame.SymbolHit);
        for (var tone = 0; tone < Frame.Tones.Count; tone++)
        {
            Frame.Noise(tone).View.SetIdentity();
        }

        for (var user = 0; user < Plan.Users; user++)
        {
            EstimateChannel(user);
            AddSignal(user);
        }
    }

    private void EstimateChannel(int user)
    {
        var middle = (Plan.FirstPilotSymbol(user) + Plan.FirstPilotSymbol(user + 1) - 1) / 2.0;
        Frame.Pilots[user] = new(Plan.Pilots, middle, -Plan.WindowDelay);
        for (var column = Plan.FirstColumn(user); column < Plan.FirstColumn(user + 1); column++)
        {
            for (var antenna = 0; antenna < Plan.ReceiveAntennas; antenna++)
            {
                var estimate = Frame.Channel(antenna, column);
                random.FillGaussian(estimate, 1 / MathF.Sqrt(Plan.Pilots));
                for (var subcarrier = 0; subcarrier < estimate.Length; subcarrier++)
                {
                    estimate[subcarrier] += (Iq)channel[antenna, column, subcarrier];
                }
            }
        }
    }

    private void AddSignal(int user)
    {
        var lag = -Frame.PilotSymbol(user);
        Iq[] turns = [.. Enumerable.Range(0, Plan.DataSymbols).Select(symbol => Iq.FromTurns(Phase(user, lag + symbol) / Math.Tau))];
        for (var subcarrier = 0; subcarrier < Plan.ActiveSubcarriers; subcarrier++)
        {
            var shaped = Shaped(user, subcarrier);
            for (var entry = 0; entry < shaped.Rows * shaped.Columns; entry++)
            {
                var (antenna, column) = Math.DivRem(entry, shaped.Columns);
                var gain = (Iq)shaped[antenna, column];
                var received = Frame.Data[antenna];
                var symbols = codewords[Plan.FirstColumn(user) + column];
                for (var symbol = 0; symbol < turns.Length; symbol++)
                {
                    var cell = (symbol * Plan.ActiveSubcarriers) + subcarrier;
                    received[cell] += gain * turns[symbol] * symbols[cell];
                }
            }
        }
    }
}
