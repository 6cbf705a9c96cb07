using System.Numerics;
using Testbed.Captures.Reading;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;

namespace Testbed.Captures.Inspection;

/// <summary>Measures a capture in one pass and bounded memory. What seems wrong with the samples joins the capture's warnings.</summary>
internal sealed class Inspector
{
    public const int GapsListed = 100;

    private const int MaxBins = 1024;

    // The covariance squares samples in single precision.
    private const float MaxSample = 1e15f;
    private const double MinPower = 1e-30;

    // A filter's overshoot can pass full scale, but not by this much.
    private const double MaxPlausiblePeak = 2;

    // Even a full-scale tone has only 0.5 on each component.
    private const double MaxPlausibleComponentPower = 0.6;

    private readonly Capture capture;
    private readonly ChannelMeter[] meters;
    private readonly CovarianceAccumulator accumulator;
    private readonly WelchSpectrum[] spectra;
    private readonly LayoutCheck? layoutCheck;
    private long? firstInvalid;

    private Inspector(Capture capture, bool withSpectrum)
    {
        this.capture = capture;
        meters = [.. Enumerable.Range(0, capture.Channels).Select(_ => new ChannelMeter(Type.ClipLevel))];
        accumulator = new(capture.Channels);
        layoutCheck = capture.First.IsInterleavedByDefault ? new(capture.First.Channels, capture.Samples) : null;
        spectra = withSpectrum ? [.. meters.Select(_ => WelchSpectrum.Hann(SpectrumBins(capture.Samples)))] : [];
    }

    private SampleType Type => capture.First.Type;

    public static CaptureFigures Inspect(
        Capture capture,
        bool verifiesChecksums = true,
        bool withSpectrum = false,
        Action<double>? progress = null,
        CancellationToken cancellation = default)
    {
        var inspector = new Inspector(capture, withSpectrum);
        inspector.Measure(verifiesChecksums, progress, cancellation);
        inspector.JudgeSamples();
        return inspector.Figures(
            capture.Datasets.Any(dataset => dataset.Sha512 is null) ? "absent" : verifiesChecksums ? "verified" : "skipped");
    }

    /// <summary>A short capture gets fewer bins, so that there are still segments to average.</summary>
    private static int SpectrumBins(long samples) =>
        1 << BitOperations.Log2((ulong)Math.Clamp(samples / 16, Math.Clamp(samples, 2, 64), MaxBins));

    private void Measure(bool verifiesChecksums, Action<double>? progress, CancellationToken cancellation)
    {
        using var reader = new CaptureReader(capture, verifiesChecksums);
        var block = new IqBuffer(capture.Channels, MaxBins * Math.Max(1, 16 / capture.Channels));
        for (int read; (read = reader.Read(block)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Invoke((double)reader.Position / capture.Samples);
            var count = KeepValid(block, read, reader.Position - read);
            for (var channel = 0; channel < meters.Length; channel++)
            {
                meters[channel].Add(block[channel][..count]);
            }

            layoutCheck?.Add(block[0][..count], reader.Position - read);
            accumulator.Add(block.All, block.Length, count);
            for (var channel = 0; channel < spectra.Length; channel++)
            {
                spectra[channel].Add(block[channel][..count]);
            }
        }

        reader.Finish(cancellation);
        if (reader.LikelierType is { } likelier)
        {
            var hint = Type.Bits == 64 ? ": NumPy's complex64 is cf32_le" : "";
            Warn($"its {Type} samples look like {likelier.Bits}-bit floats{hint}. If so, give --datatype {likelier}.");
        }

        if (layoutCheck?.LooksSequential(meters.Take(capture.First.Channels).Select(meter => meter.MeanPower)) == true)
        {
            Warn("it is read as interleaved channels, but looks like one whole channel after another. If so, give --layout sequential.");
        }
    }

    /// <summary>Moves the instants at which every channel is a usable number to the front, and counts them.</summary>
    private int KeepValid(IqBuffer block, int count, long position)
    {
        var unusable = 0;
        for (var channel = 0; channel < block.Channels; channel++)
        {
            unusable += IqMath.CountAtLimit(block[channel][..count], MaxSample);
        }

        if (unusable == 0)
        {
            return count;
        }

        var kept = 0;
        for (var i = 0; i < count; i++)
        {
            var isValid = true;
            for (var channel = 0; channel < block.Channels; channel++)
            {
                var sample = block[channel][i];
                block[channel][kept] = sample;
                isValid &= Math.Abs(sample.I) < MaxSample && Math.Abs(sample.Q) < MaxSample;
            }

            firstInvalid ??= isValid ? null : position + i;
            kept += isValid ? 1 : 0;
        }

        return kept;
    }

    private void JudgeSamples()
    {
        if (accumulator.Count == 0)
        {
            throw new InputException(
                $"{capture.Name}: every sample is NaN, infinite or beyond {MaxSample:0e0}. Check that {Type} is the right datatype.");
        }

        if (firstInvalid is { } first)
        {
            Warn($"{capture.Samples - accumulator.Count} samples are NaN, infinite or beyond {MaxSample:0e0}, "
                + $"the first at index {first}. They are left out of every figure.");
        }

        if (meters.Max(meter => meter.Peak) is > MaxPlausiblePeak and var peak)
        {
            Warn($"its values reach {peak:G4}, far above a full scale of 1, so levels are relative to 1 and the "
                + "count of clipped samples means little.");
        }

        if (Array.Exists(meters, meter => meter.MeanPower is > 0 and < MinPower))
        {
            Warn($"a channel is too weak for its covariance to be accurate. Check that {Type} is the right datatype.");
        }

        if (Type.Kind != NumberKind.Float && Array.Exists(meters, meter => meter.MeanPower > MaxPlausibleComponentPower * Type.Components))
        {
            var other = Type with { Kind = Type.Kind == NumberKind.Signed ? NumberKind.Unsigned : NumberKind.Signed };
            Warn($"most samples lie near full scale, as they do when signed and unsigned are mixed up. "
                + $"Check whether the datatype is {other}.");
        }
    }

    private CaptureFigures Figures(string checksum)
    {
        var size = capture.Channels;
        ComplexMatrix covariance = new(size, size), precision = new(size, size);
        accumulator.Mean(covariance);
        var estimator = new PrecisionEstimator(size, Type.IsComplex ? PrecisionFactor.Complex : PrecisionFactor.Printed);

        var jumps = capture.First.Segments.Select((segment, i) => new Gap(segment.SampleStart, capture.First.LostBefore(i)))
            .Where(jump => jump.At < capture.Samples);
        if (jumps.FirstOrDefault(jump => jump.Lost < 0) is { Lost: < 0 } back)
        {
            Warn($"its sample index or its time steps back at sample {back.At}, so samples are repeated or out of order.");
        }

        var gaps = jumps.Where(jump => jump.Lost > 0);
        return new(meters, covariance, covariance.CovarianceEigenvalues())
        {
            Checksum = checksum,
            Precision = estimator.TryEstimate(covariance, accumulator.Count, precision, out _) ? precision : null,
            InvalidSamples = capture.Samples - accumulator.Count,
            GapCount = gaps.LongCount(),
            LostSamples = long.CreateSaturating(gaps.Sum(gap => (decimal)gap.Lost)),
            FirstGaps = [.. gaps.Take(GapsListed)],
            Spectra = spectra,
        };
    }

    private void Warn(string message) => capture.Warnings.Add($"{capture.Name}: {message}");
}
