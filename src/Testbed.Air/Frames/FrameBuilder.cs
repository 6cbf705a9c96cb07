using Testbed.Dsp;

namespace Testbed.Air.Frames;

/// <summary>Builds one user's bursts: pilots, then data x = Q^½·s with s from the ticket's codewords.</summary>
internal sealed class FrameBuilder
{
    /// <summary>Just inside full scale: some drivers wrap around at exactly 1.</summary>
    public const float Ceiling = 0.99f;

    private readonly FramePlan plan;
    private readonly PilotBook pilots;
    private readonly int user;
    private readonly int antennas;
    private readonly float amplitude;
    private readonly IReadOnlyList<ChainCorrection> chains;
    private readonly Fft fft;
    private readonly Precoder precoder;
    private readonly IqBuffer responses;
    private readonly Iq[] active;
    private readonly Iq[] spectrum;

    public FrameBuilder(FramePlan plan, PilotBook pilots, int user, double powerDbfs, IReadOnlyList<ChainCorrection> chains)
    {
        this.plan = plan;
        this.pilots = pilots;
        this.user = user;
        this.chains = chains;
        antennas = plan.UserAntennas[user];
        amplitude = (float)Math.Sqrt(Decibels.ToPower(powerDbfs) / plan.ActiveSubcarriers);
        fft = new(plan.FftSize);
        precoder = new(plan, user);
        responses = new(antennas, plan.ActiveSubcarriers);
        active = new Iq[plan.ActiveSubcarriers];
        spectrum = new Iq[plan.FftSize];
        Burst = new(antennas, plan.BurstSamples);

        // Where the user is silent it sends only what cancels its leakage, which is the same in every burst.
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            chains[antenna].CorrectTransmitted(Burst[antenna][plan.PrefixSamples..(plan.FirstDataSymbol * plan.SymbolSamples)]);
        }
    }

    /// <summary>The last burst built. A probe fills its first <see cref="FramePlan.ProbeSamples"/>.</summary>
    public IqBuffer Burst { get; }

    /// <summary>Builds the user's part of a frame, and returns how many samples had to be clamped.</summary>
    public int Build(FrameTicket ticket)
    {
        var link = ticket.Links[user];
        PrepareResponses(link.FractionSamples);
        AddPilots();
        var clipped = Correct(plan.FirstPilotSymbol(user), plan.Pilots * antennas, link.CfoHz);
        if (ticket.IsProbe)
        {
            CloseProbe();
            return clipped;
        }

        AddData(ticket);
        return clipped + Correct(plan.FirstDataSymbol, plan.DataSymbols, link.CfoHz);
    }

    /// <summary>
    /// Undoes the carrier offset and the mixers' errors in a run of symbols, and returns how many samples had to be clamped.
    /// </summary>
    private int Correct(int firstSymbol, int symbols, double cfoHz)
    {
        var turnsPerSample = -cfoHz / plan.SampleRateHz;
        var sincePilots = (firstSymbol - plan.FirstPilotSymbol(user)) * plan.SymbolSamples;
        var clipped = 0;
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            var samples = Burst[antenna].Slice(firstSymbol * plan.SymbolSamples, symbols * plan.SymbolSamples);
            IqMath.Rotate(samples, sincePilots * turnsPerSample, turnsPerSample);
            chains[antenna].CorrectTransmitted(samples);
            clipped += IqMath.Clamp(samples, Ceiling);
        }

        return clipped;
    }

    /// <summary>A probe's closing guard lies where a frame's data begins.</summary>
    private void CloseProbe()
    {
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            Burst[antenna].Slice(plan.FirstDataSymbol * plan.SymbolSamples, plan.SymbolSamples).Clear();
        }
    }

    private void PrepareResponses(double advanceSamples)
    {
        for (var subcarrier = 0; subcarrier < plan.ActiveSubcarriers; subcarrier++)
        {
            var frequency = (double)plan.Frequency(subcarrier) / plan.FftSize;
            var common = Iq.FromTurns(frequency * advanceSamples) * amplitude;
            for (var antenna = 0; antenna < antennas; antenna++)
            {
                responses[antenna][subcarrier] = chains[antenna].IsFlat ? common : common * chains[antenna].Response(frequency);
            }
        }
    }

    private void AddPilots()
    {
        for (var symbol = 0; symbol < plan.Pilots * antennas; symbol++)
        {
            for (var antenna = 0; antenna < antennas; antenna++)
            {
                IqMath.Scale(pilots.Sequence(user, symbol), pilots.Code(user, symbol, antenna), active);
                Modulate(antenna, plan.FirstPilotSymbol(user) + symbol);
            }
        }
    }

    private void AddData(FrameTicket ticket)
    {
        precoder.Set(ticket.Carried);
        for (var symbol = 0; symbol < plan.DataSymbols; symbol++)
        {
            for (var antenna = 0; antenna < antennas; antenna++)
            {
                precoder.Precode(ticket.Codewords, symbol, antenna, active);
                Modulate(antenna, plan.FirstDataSymbol + symbol);
            }
        }
    }

    private void Modulate(int antenna, int symbol)
    {
        var half = plan.ActiveSubcarriers / 2;
        IqMath.Multiply(active.AsSpan(0, half), responses[antenna], spectrum.AsSpan(plan.FftSize - half));
        IqMath.Multiply(active.AsSpan(half), responses[antenna][half..], spectrum.AsSpan(1));
        var samples = Burst[antenna].Slice(symbol * plan.SymbolSamples, plan.SymbolSamples);
        fft.Inverse(spectrum, samples[plan.PrefixSamples..]);
        samples[plan.FftSize..].CopyTo(samples);
    }
}
