using Serilog;
using Testbed.Air.Frames;
using Testbed.Captures.Channels;
using Testbed.Control.Scoring;
using Testbed.Mimo;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Simulation;
using Testbed.Results;

namespace Testbed.Control.Output;

/// <summary>
/// Stores a simulator's true channel: once if it is static, and else for each used frame. It belongs to the scoring thread.
/// </summary>
internal sealed class TruthExport : IDisposable
{
    private readonly IChannelTruth truth;
    private readonly ChannelSeries series;
    private readonly ChannelSet channels;
    private readonly double[] frequenciesHz;
    private readonly int middleOfDataSamples;
    private bool hasWritten;

    public TruthExport(IChannelTruth truth, FramePlan plan, ToneMap tones, RunFolder folder, ILogger log)
    {
        this.truth = truth;
        middleOfDataSamples = (plan.FirstDataSymbol + (plan.DataSymbols / 2)) * plan.SymbolSamples;

        // Every subcarrier of every frame would be many times the rest of the folder.
        var count = truth.Varies ? tones.Count : plan.ActiveSubcarriers;
        count = truth.IsFlat ? 1 : count;
        var band = new OfdmBand(plan.SampleRateHz, plan.FftSize, plan.ActiveSubcarriers, plan.PrefixSamples);
        frequenciesHz = [.. Enumerable.Range(0, count).Select(tone => band.ToneFrequency(tone, count) * plan.SampleRateHz)];
        channels = new(new UplinkLayout(plan.ReceiveAntennas, plan.UserAntennas, MatrixChannel.EvenTones(count, 1)));
        series = new(folder, log, ChannelSeries.TrueFileName);
    }

    public void Add(FrameRecord frame)
    {
        if (!frame.IsSound || series.HasEnded || (hasWritten && !truth.Varies))
        {
            return;
        }

        for (var tone = 0; tone < frequenciesHz.Length; tone++)
        {
            truth.Channel(frame.Start + middleOfDataSamples, frequenciesHz[tone], channels[tone]);
        }

        series.Add(channels);
        hasWritten = true;
    }

    public void Dispose() => series.Dispose();
}
