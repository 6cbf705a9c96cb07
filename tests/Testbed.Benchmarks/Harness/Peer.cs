using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Testbed.Mimo;

namespace Testbed.Benchmarks.Harness;

/// <summary>A native program's name, its seconds per call, and its result.</summary>
internal sealed record Peer(string Name, double Seconds, Complex[] Result)
{
    /// <summary>OpenBLAS does not know every processor, so each kernel that this one can run is tried. Null is its own choice.</summary>
    public static string?[] BlasKernels => Avx512F.IsSupported ? [null, "SkylakeX", "Haswell"] : Avx2.IsSupported ? [null, "Haswell"] : [null];

    /// <summary>Times our work and a peer in turns, so that both meet the same machine, and keeps the best of each.</summary>
    public static (double OurSeconds, Peer Peer) Race(Action ours, string program, byte[] input, IEnumerable<double> numbers, string?[] kernels)
    {
        var rounds = kernels.Select(kernel => (Ours: Timing.BestSeconds(ours), Peer: Run(program, input, numbers, kernel))).ToArray();
        return (rounds.Min(round => round.Ours), rounds.Select(round => round.Peer).MinBy(peer => peer.Seconds)!);
    }

    public static byte[] Bytes<T>(ReadOnlySpan<T> values)
        where T : struct => MemoryMarshal.AsBytes(values).ToArray();

    public static IEnumerable<Complex> Entries(ComplexMatrix matrix) =>
        Enumerable.Range(0, matrix.Rows * matrix.Columns).Select(i => matrix[i / matrix.Columns, i % matrix.Columns]);

    /// <summary>The largest difference between our matrices, row by row, and the peer's, over the largest entry.</summary>
    public double DifferenceFrom(params IEnumerable<ComplexMatrix> ours)
    {
        Complex[] entries = [.. ours.SelectMany(Entries)];
        return entries.Length == Result.Length ? entries.Zip(Result, (a, b) => (a - b).Magnitude).Max() / Result.Max(value => value.Magnitude) : double.PositiveInfinity;
    }

    private static Peer Run(string program, byte[] input, IEnumerable<double> numbers, string? kernel)
    {
        var peers = Environment.GetEnvironmentVariable("TESTBED_PEERS") ?? throw new RunFailedException("The peers are not built. Run tests/bench.");
        var folder = Directory.CreateTempSubdirectory("testbed-bench-");
        try
        {
            var (from, to) = (Path.Combine(folder.FullName, "input"), Path.Combine(folder.FullName, "output"));
            File.WriteAllBytes(from, input);
            var start = new ProcessStartInfo(Path.Combine(peers, program), [from, to, .. numbers.Select(number => number.ToString(CultureInfo.InvariantCulture))])
            {
                RedirectStandardOutput = true,
                Environment = { ["OPENBLAS_NUM_THREADS"] = "1", ["OPENBLAS_CORETYPE"] = kernel },
            };
            using var process = Process.Start(start)!;
            var lines = process.StandardOutput.ReadToEnd().Split('\n');
            process.WaitForExit();
            return process.ExitCode == 0
                ? new(lines[1], double.Parse(lines[0], CultureInfo.InvariantCulture), MemoryMarshal.Cast<byte, Complex>(File.ReadAllBytes(to)).ToArray())
                : throw new RunFailedException($"The peer {program} exited with {process.ExitCode}. Delete {peers} to rebuild it for this processor.");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
