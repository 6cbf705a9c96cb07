using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using Testbed.Dsp;

namespace Testbed.Mimo.Tests.Dsp;

[Trait("Kind", "Kernel")]
public class FftTests
{
    [Fact]
    public void Every_size_agrees_with_MathNet_in_both_directions_and_in_place()
    {
        for (var size = 2; size <= 32768; size *= 2)
        {
            var fft = new Fft(size);
            var x = new SeededRandom(size, "fft").Samples(size);
            Complex[] forward = [.. x.Select(sample => (Complex)sample)], inverse = [.. forward];
            Fourier.Forward(forward, FourierOptions.NoScaling);
            Fourier.Inverse(inverse, FourierOptions.NoScaling);

            var y = new Iq[size];
            fft.Forward(x, y);
            fft.Inverse(x, x);

            Assert.InRange(y.Zip(forward, (ours, theirs) => (ours - theirs).Magnitude).Max(), 0, 2e-6 * Math.Sqrt(size));
            Assert.InRange(x.Zip(inverse, (ours, theirs) => (ours - theirs).Magnitude).Max(), 0, 2e-6 * Math.Sqrt(size));
        }
    }

    [Fact]
    public void A_run_of_symbols_steps_over_the_prefixes()
    {
        var fft = new Fft(64);
        var x = new SeededRandom(1, "fft").Samples(3 * 80);
        Iq[] run = new Iq[3 * 64], single = new Iq[64];

        fft.Forward(x.AsSpan(16), 80, run, 64, 3);

        fft.Forward(x.AsSpan((2 * 80) + 16), single);
        Assert.Equal(single, run[128..]);
    }

    [Fact]
    public void Short_spans_and_other_sizes_are_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => new Fft(48));
        Assert.Throws<ArgumentOutOfRangeException>(() => new Fft(64).Forward(new Iq[63], new Iq[64]));
        Assert.Throws<ArgumentOutOfRangeException>(() => new Fft(64).Forward(new Iq[160], 80, new Iq[127], 64, 2));
    }
}
