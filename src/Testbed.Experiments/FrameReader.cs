using System.Numerics;
using Testbed.Air.Frames;
using Testbed.Experiments.Toml;
using Testbed.Text;

namespace Testbed.Experiments;

/// <summary>Reads the [frame] table, and refuses frames that cannot give the estimates.</summary>
internal static class FrameReader
{
    public static FrameOptions Read(Section root)
    {
        var table = root.Table("frame");
        var size = table.Integer("fft_size", 64, 16, Limits.FftSize);
        if (!BitOperations.IsPow2(size))
        {
            throw table.Error("fft_size", "must be a power of two.");
        }

        var active = table.Integer("active_subcarriers", size * 13 / 32 * 2, 8, size - 2);
        if (active % 2 != 0)
        {
            throw table.Error("active_subcarriers", "must be even: half lie on each side of DC.");
        }

        return new()
        {
            FftSize = size,
            ActiveSubcarriers = active,
            PrefixSamples = table.Integer("prefix", size / 4, 4, size),
            Subbands = root.Table("radio").Integer("subbands", 1, 1, active),
            PeriodSeconds = table.Number("period", 5e-3, 1e-5, 1, Unit.Seconds),
            SilenceSymbols = table.OptionalInteger("silence_symbols", 1, 10_000),
            Pilots = table.OptionalInteger("pilots", 2, 64),
            DataSymbols = table.OptionalInteger("data_symbols", 1, 100_000),
            HasReversePilots = root.Table("learner").Choice("feedback", "receiver", "receiver", "tdd") == "tdd",
        };
    }

    public static void Check(Section root, FramePlan plan, EstimatorOptions estimator)
    {
        var table = root.Table("frame");
        var narrowest = plan.ActiveSubcarriers / plan.Subbands / (estimator.TonesPerSubband ?? 1);
        if (narrowest == 0)
        {
            throw root.Table("estimator").Error(
                "tones_per_subband",
                $"is more than the {plan.ActiveSubcarriers / plan.Subbands} subcarriers of a subband. Lower it.");
        }

        if (estimator.DataSymbols > plan.DataSymbols)
        {
            throw root.Table("estimator").Error("data_symbols", $"is more than the {plan.DataSymbols} data symbols of a frame. Lower it.");
        }

        void Require(Section section, string key, int symbols)
        {
            var needed = plan.ReceiveAntennas + 2;
            if (symbols * narrowest < needed)
            {
                throw section.Error(
                    key,
                    $"gives too few samples: {symbols * narrowest} per estimate, "
                    + $"where {plan.ReceiveAntennas} receive antennas need at least {needed}. "
                    + $"Raise it to {(needed + narrowest - 1) / narrowest} or more, or use fewer subbands or tones.");
            }
        }

        Require(estimator.DataSymbols is null ? table : root.Table("estimator"), "data_symbols", estimator.DataSymbols ?? plan.DataSymbols);
        Require(table, "silence_symbols", plan.SilenceSymbols);
        CheckSize(root, plan);
    }

    private static void CheckSize(Section root, FramePlan plan)
    {
        var symbols = plan.FirstDataSymbol + plan.DataSymbols + 1L;
        var antennas = plan.ReceiveAntennas + plan.TransmitAntennas;
        var maxSymbols = Limits.FrameSamples / ((long)plan.SymbolSamples * antennas);
        if (symbols > maxSymbols)
        {
            throw new InputException(
                $"{root.Origin}: a frame may hold {Limits.FrameSamples} samples over all antennas. With {antennas} antennas and "
                + $"{plan.SymbolSamples} samples in a symbol that is {maxSymbols} symbols, but this one has {symbols}: "
                + $"{plan.Pilots} pilots for each of {plan.TransmitAntennas} transmit antennas, {plan.SilenceSymbols} of silence, "
                + $"{plan.DataSymbols} of data and 2 guards. Use fewer antennas, or lower frame.fft_size, frame.pilots, "
                + "frame.silence_symbols or frame.data_symbols.");
        }
    }
}
