using System.Numerics;
using Testbed.Mimo;

namespace CustomLearner;

/// <summary>Each user sends one beam, and turns it toward its gradient's strongest direction: b ← b + step·V·b/(b†V·b).</summary>
internal sealed class PowerIterationLearner(UplinkLayout layout, double step = 0.5) : ILearner
{
    private readonly Complex[][] beams = [.. layout.UserAntennas.Select(antennas => Enumerable.Repeat((Complex)Math.Pow(antennas, -0.5), antennas).ToArray())];

    /// <summary>The loop puts these on the air. They start at uniform power.</summary>
    public CovarianceProfile Covariances { get; } = new(layout);

    /// <summary>Called once for every undamaged frame.</summary>
    public void Update(Measurement measurement)
    {
        for (var user = 0; user < layout.Users; user++)
        {
            if (measurement.Present[user])
            {
                Turn(beams[user], measurement.Gradient(user, subband: 0));
                Publish(user);
            }
        }
    }

    private void Turn(Complex[] beam, ComplexMatrix gradient)
    {
        Span<Complex> pull = stackalloc Complex[beam.Length];
        var level = 0.0;
        for (var row = 0; row < beam.Length; row++)
        {
            for (var column = 0; column < beam.Length; column++)
            {
                pull[row] += gradient[row, column] * beam[column];
            }

            level += (Complex.Conjugate(beam[row]) * pull[row]).Real;
        }

        var power = 0.0;
        for (var row = 0; row < beam.Length; row++)
        {
            beam[row] += level > 0 ? step / level * pull[row] : 0;
            power += Math.Pow(beam[row].Magnitude, 2);
        }

        for (var row = 0; row < beam.Length; row++)
        {
            beam[row] /= Math.Sqrt(power);
        }
    }

    // Q = b·b†, shared among the subbands so that the user's traces sum to 1.
    private void Publish(int user)
    {
        var beam = beams[user];
        for (var subband = 0; subband < layout.Subbands; subband++)
        {
            for (var row = 0; row < beam.Length; row++)
            {
                for (var column = 0; column < beam.Length; column++)
                {
                    Covariances[user, subband][row, column] = layout.SubbandWeight(subband) * beam[row] * Complex.Conjugate(beam[column]);
                }
            }
        }
    }
}
