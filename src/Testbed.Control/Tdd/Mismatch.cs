using System.Numerics;
using Serilog;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Control.Tdd;

/// <summary>
/// How the users' view of the uplink differs from the receiver's, before the first frame. It gives the factor between any two devices,
/// which every retune draws anew, and it checks the stored phases within each device.
/// </summary>
internal sealed class Mismatch(Experiment experiment, UplinkLayout layout)
{
    private const double MaxStrayRadians = 20 * Math.PI / 180;
    private const int Rounds = 50;
    private readonly int[] deviceOfRow = [.. experiment.Receivers.SelectMany((node, device) => Enumerable.Repeat(device, node.Antennas))];

    // Gram matrices of Z = H_receiver ∘ conj(H_users), in which the arbitrary phase of each user's probe cancels.
    private readonly ComplexMatrix[] rowGrams = layout.PerTone(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix[] columnGrams = [.. layout.UserAntennas.Select(antennas => new ComplexMatrix(antennas, antennas))];
    private readonly (double Receiver, double Users)[,] energies = new (double, double)[experiment.Receivers.Count, layout.Users];

    /// <summary>How many each user has heard.</summary>
    public int[] Probes { get; } = new int[layout.Users];

    public void Add(Measurement receiver, Measurement users)
    {
        foreach (var user in Enumerable.Range(0, layout.Users).Where(user => users.Present[user]))
        {
            Probes[user]++;
            var z = new ComplexMatrix(layout.ReceiveAntennas, layout.UserAntennas[user]);
            var adjoint = new ComplexMatrix(layout.UserAntennas[user], layout.ReceiveAntennas);
            for (var tone = 0; tone < layout.Tones.Count; tone++)
            {
                for (var link = 0; link < z.Rows * z.Columns; link++)
                {
                    var (row, antenna) = Math.DivRem(link, z.Columns);
                    var column = layout.FirstColumn(user) + antenna;
                    z[row, antenna] = receiver.MeanChannel(tone)[row, column] * Complex.Conjugate(users.MeanChannel(tone)[row, column]);
                    energies[deviceOfRow[row], user].Receiver += Energy(receiver, tone, row, column);
                    energies[deviceOfRow[row], user].Users += Energy(users, tone, row, column);
                }

                adjoint.View.SetAdjoint(z);
                Product.AddAdjoint(adjoint, adjoint, rowGrams[tone]);
                Product.AddAdjoint(z, z, columnGrams[user]);
            }
        }
    }

    public void Correct(UserFeedback feedback, IReadOnlyList<ChainRatio> stored, ILogger log)
    {
        var (deviceGains, userGains) = Gains();
        var turns = new Complex[layout.ReceiveAntennas];
        foreach (var (device, node) in experiment.Receivers.Index())
        {
            var first = Array.IndexOf(deviceOfRow, device);
            Complex OverTones(int i, int j) => rowGrams.Aggregate(Complex.Zero, (sum, gram) => sum + gram[first + i, first + j]);
            var measured = Phases(node.Antennas, OverTones);
            Choose(node, measured, stored.Skip(first), log).CopyTo(turns, first);
        }

        // Taken tone by tone, the phase between two devices follows the offset of their clocks too.
        var rows = deviceOfRow.Index().ToLookup(entry => entry.Item, entry => entry.Index);
        foreach (var (tone, gram) in rowGrams.Index())
        {
            Complex Turned(int i, int j) => gram[i, j] * turns[j] / turns[i];
            Complex Block(int a, int b) => rows[a].SelectMany(i => rows[b].Select(j => Turned(i, j))).Aggregate(Complex.Add);
            var between = Phases(rows.Count, Block);
            for (var row = 0; row < turns.Length; row++)
            {
                feedback.Rows[tone][row] *= turns[row] * between[deviceOfRow[row]] * deviceGains[deviceOfRow[row]];
            }
        }

        foreach (var (user, node) in experiment.Users.Index())
        {
            var measured = Phases(node.Antennas, (i, j) => columnGrams[user][j, i]);
            var own = stored.Skip(layout.ReceiveAntennas + layout.FirstColumn(user));
            foreach (var (antenna, turn) in Choose(node, measured, own, log).Index())
            {
                feedback.Columns[layout.FirstColumn(user) + antenna] *= turn * userGains[user];
            }
        }
    }

    /// <summary>|h|² with no noise in it, from two independent estimates.</summary>
    private static double Energy(Measurement measurement, int tone, int row, int column) =>
        (measurement.Channel(tone, 0)[row, column] * Complex.Conjugate(measurement.Channel(tone, 1)[row, column])).Real;

    /// <summary>The unit phasors u that best explain a Gram matrix as u·u†, with the first at phase 0.</summary>
    private static Complex[] Phases(int size, Func<int, int, Complex> entry)
    {
        Complex[] RowWithoutDiagonal(int i) => [.. Enumerable.Range(0, size).Select(j => i == j ? 0 : entry(i, j))];
        Complex[][] gram = [.. Enumerable.Range(0, size).Select(RowWithoutDiagonal)];
        var phasors = new Complex[size];
        phasors[0] = 1;
        for (var step = 1; step < Rounds * size; step++)
        {
            var row = step % size;
            var pull = gram[row].Zip(phasors, Complex.Multiply).Aggregate(Complex.Add);
            phasors[row] = Complex.FromPolarCoordinates(1, pull.Phase);
        }

        return [.. phasors.Select(phasor => phasor / phasors[0])];
    }

    /// <summary>The turns to add to a device's stored phases: none if they hold, and the measured ones if not.</summary>
    private static Complex[] Choose(Node node, Complex[] measured, IEnumerable<ChainRatio> stored, ILogger log)
    {
        if (stored.Take(node.Antennas).Any(ratio => ratio.PhaseRadians is null))
        {
            log.Information("{Node} has no stored reciprocity phases, so they were measured before the first frame", node.Name);
            return measured;
        }

        var stray = measured.Max(turn => Math.Abs(turn.Phase));
        if (stray > MaxStrayRadians)
        {
            log.Warning(
                "{Node}: a stored reciprocity phase is off by {Degrees:0}°, so the phases measured before the first frame are used",
                node.Name,
                double.RadiansToDegrees(stray));
            return measured;
        }

        return [.. measured.Select(_ => Complex.One)];
    }

    /// <summary>An amplitude for each device and each user, whose products make the energies agree.</summary>
    private (double[] Devices, double[] Users) Gains()
    {
        static double Fit(double[] others, Func<int, (double Receiver, double Users)> energy)
        {
            var atReceiver = others.Select((_, i) => energy(i).Receiver).Sum();
            var atUsers = others.Select((gain, i) => gain * gain * energy(i).Users).Sum();
            var ratio = atReceiver / atUsers;
            return ratio > 0 && double.IsFinite(ratio) ? Math.Sqrt(ratio) : 1;
        }

        double[] devices = [.. experiment.Receivers.Select(_ => 1.0)];
        var users = new double[layout.Users];
        for (var round = 0; round < Rounds; round++)
        {
            users = [.. users.Select((_, user) => Fit(devices, device => energies[device, user]))];
            devices = [.. devices.Select((_, device) => Fit(users, user => energies[device, user]))];
        }

        return (devices, users);
    }
}
