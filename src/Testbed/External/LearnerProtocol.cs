using System.Runtime.InteropServices;
using Testbed.Mimo;

namespace Testbed.External;

/// <summary>
/// The messages of the learner protocol, which docs/python-matlab.md describes. Each is a count and that many doubles.
/// A later release may add numbers at a message's end; any other change takes a new version.
/// </summary>
internal sealed class LearnerProtocol(UplinkLayout layout, int pilots)
{
    public const int Version = 1;

    private readonly List<double> numbers = [];

    /// <summary>What comes before each answer, after a zero byte.</summary>
    public static ReadOnlySpan<byte> Mark => "TESTBED"u8;

    /// <summary>The numbers in an answer to a measurement.</summary>
    public int AnswerCount { get; } = 2 * layout.Subbands * layout.UserAntennas.Sum(size => size * size);

    /// <summary>The last message written, which lasts until the next is.</summary>
    public ReadOnlySpan<double> Message => CollectionsMarshal.AsSpan(numbers);

    public void WriteLayout()
    {
        numbers.Clear();
        numbers.AddRange([layout.ReceiveAntennas, layout.Users, layout.Subbands, layout.Tones.Count, pilots]);
        numbers.AddRange(layout.UserAntennas.Select(size => (double)size));
        numbers.AddRange(Enumerable.Range(0, layout.Subbands).Select(layout.SubbandWeight));
        numbers.AddRange(layout.Tones.Select(tone => (double)tone.Subband));
        numbers.AddRange(layout.Tones.Select(tone => tone.Weight));
    }

    public void WriteMeasurement(Measurement measurement, long lead)
    {
        numbers.Clear();
        numbers.Add(measurement.Frame);
        numbers.Add(lead);
        foreach (var isPresent in measurement.Present)
        {
            numbers.Add(isPresent ? 1 : 0);
        }

        Write(measurement.Gradients);
        Write(measurement.Carried.Matrices);
        for (var estimate = 0; estimate < layout.Tones.Count * pilots; estimate++)
        {
            Write(measurement.Channel(estimate / pilots, estimate % pilots));
        }

        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            Write(measurement.Precision(tone));
        }

        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            Write(measurement.Noise(tone));
        }
    }

    public void ReadCovariances(ReadOnlySpan<double> answer, CovarianceProfile into)
    {
        var at = 0;
        for (var user = 0; user < layout.Users; user++)
        {
            var size = layout.Antennas(user);
            for (var subband = 0; subband < layout.Subbands; subband++)
            {
                for (var entry = 0; entry < size * size; entry++)
                {
                    into[user, subband][entry / size, entry % size] = new(answer[at], answer[at + 1]);
                    at += 2;
                }
            }
        }
    }

    private void Write(UserMatrices matrices)
    {
        for (var user = 0; user < layout.Users; user++)
        {
            for (var subband = 0; subband < layout.Subbands; subband++)
            {
                Write(matrices[user, subband]);
            }
        }
    }

    private void Write(ComplexMatrix matrix)
    {
        var view = matrix.View;
        for (var row = 0; row < view.Rows; row++)
        {
            for (var column = 0; column < view.Columns; column++)
            {
                numbers.Add(view.Re(row, column));
                numbers.Add(view.Im(row, column));
            }
        }
    }
}
