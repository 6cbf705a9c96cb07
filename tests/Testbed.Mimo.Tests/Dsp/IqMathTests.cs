using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Mimo.Tests.Dsp;

[Trait("Kind", "Kernel")]
public class IqMathTests
{
    [Fact]
    public void Every_operation_agrees_with_double_precision_at_every_length()
    {
        var random = new SeededRandom(1, "iq");
        var gain = new Iq(0.3f, -1.7f);
        for (var length = 0; length < 70; length++)
        {
            Iq[] a = random.Samples(length), b = random.Samples(length), y = new Iq[length];

            IqMath.Multiply(a, b, y);
            AssertEach(y, n => (Complex)a[n] * b[n]);
            IqMath.Scale(a, gain, y);
            AssertEach(y, n => (Complex)a[n] * gain);
            IqMath.AddScaled(b, gain, y);
            AssertEach(y, n => ((Complex)a[n] + b[n]) * gain);
            Assert.Equal(a.Sum(z => (double)z.Power), IqMath.Energy(a), 1e-4);
            var dot = a.Zip(b, (u, v) => u * Complex.Conjugate(v)).Aggregate(Complex.Zero, Complex.Add);
            Assert.InRange((IqMath.Correlate(a, b) - dot).Magnitude, 0, 1e-4);

            short[] codes = [.. Enumerable.Range(0, 2 * length).Select(_ => (short)random.NextBits())];
            IqMath.FromInt16(codes, y);
            AssertEach(y, n => new Complex(codes[2 * n], codes[(2 * n) + 1]) / 32768);

            a.CopyTo(y, 0);
            Assert.Equal(a.Count(z => Math.Abs(z.I) >= 1 || Math.Abs(z.Q) >= 1), IqMath.Clamp(y, 1));
            AssertEach(y, n => new(Math.Clamp(a[n].I, -1, 1), Math.Clamp(a[n].Q, -1, 1)));
        }
    }

    [Fact]
    public void Powers_and_conjugates_are_added_at_every_length()
    {
        var random = new SeededRandom(2, "iq");
        var gain = new Iq(0.3f, -0.7f);
        var offset = new Iq(-0.2f, 0.1f);
        for (var length = 0; length < 40; length++)
        {
            var x = random.Samples(length);
            float[] power = [.. Enumerable.Repeat(1f, length + 1)];
            Iq[] y = [.. x];

            IqMath.AddPower(x, power);
            IqMath.AddConjugate(y, gain, offset);

            AssertEach([.. power.Select(value => new Iq(value, 0))], n => n < x.Length ? 1 + Math.Pow(((Complex)x[n]).Magnitude, 2) : 1);
            AssertEach(y, n => (Complex)x[n] + (gain * Complex.Conjugate(x[n])) + offset);
        }
    }

    [Fact]
    public void Rows_are_weighted_and_combined_at_every_length_and_what_lies_between_them_is_kept()
    {
        const int Rows = 3, FromStride = 43, ToStride = 41;
        var random = new SeededRandom(3, "iq");
        for (var length = 0; length < 40; length++)
        {
            var x = random.Samples(Rows * FromStride);
            var weights = random.Samples(length);
            var gains = random.Samples(Rows);
            var product = new Iq[Rows * ToStride];
            var sum = new Iq[length];

            IqMath.MultiplyRows(x, FromStride, weights, product, ToStride, Rows);
            IqMath.Combine(x, FromStride, gains, sum);

            Complex Weighted(int row, int n) => n < weights.Length ? (Complex)x[(row * FromStride) + n] * weights[n] : 0;
            AssertEach(product, n => Weighted(n / ToStride, n % ToStride));
            AssertEach(sum, n => gains.Select((gain, row) => (Complex)gain * x[(row * FromStride) + n]).Aggregate(Complex.Add));
        }
    }

    [Fact]
    public void Rows_that_reach_past_their_span_are_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => IqMath.MultiplyRows(new Iq[19], 10, new Iq[10], new Iq[20], 10, rows: 2));
        Assert.Throws<ArgumentOutOfRangeException>(() => IqMath.MultiplyRows(new Iq[20], 10, new Iq[10], new Iq[19], 10, rows: 2));
        Assert.Throws<ArgumentOutOfRangeException>(() => IqMath.Combine(new Iq[19], 10, new Iq[2], new Iq[10]));
    }

    [Fact]
    public void A_long_rotation_keeps_its_phase()
    {
        var x = Enumerable.Repeat(new Iq(1, 0), 100_003).ToArray();
        IqMath.Rotate(x, 1e6 + 0.25, -0.01234);
        AssertEach(x, n => Complex.FromPolarCoordinates(1, Math.Tau * (0.25 - (0.01234 * n))));
    }

    [Fact]
    public void A_sample_that_is_not_a_number_counts_as_clipped()
    {
        var x = new Iq[19];
        (x[2], x[18]) = (new(float.NaN, 0), new(0, float.NaN));
        Assert.Equal(2, IqMath.CountAtLimit(x, 1));
    }

    private static void AssertEach(Iq[] actual, Func<int, Complex> expected) =>
        Assert.InRange(actual.Select((z, n) => (z - expected(n)).Magnitude).DefaultIfEmpty().Max(), 0, 3e-6);
}
