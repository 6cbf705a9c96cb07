using System.Text.Json.Nodes;
using Testbed.Captures.Channels;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Results;
using Testbed.Mimo.Simulation;

namespace Testbed.Mimo.Tests;

/// <summary>Channels to learn on, and short ways to run a learner over them.</summary>
internal static class Scenes
{
    public static int[] TenPairs => [.. Enumerable.Repeat(2, 10)];

    public static JsonNode Expected => JsonNode.Parse(File.ReadAllText(Repository.Data("problems/expected.json")))!;

    public static MatrixChannel Static(ChannelSet channels) => new(channels.Layout, false, (_, into) => into.CopyFrom(channels));

    /// <summary>A reference problem, and its certified benchmarks.</summary>
    public static (MatrixChannel Channel, Score Benchmarks) Problem(JsonNode entry)
    {
        int[] antennas = [.. entry["antennas"]!.AsArray().Select(count => (int)count!)];
        double[] snrDb = entry["snr_db"] is JsonArray each ? [.. each.Select(db => (double)db!)] : [.. antennas.Select(_ => (double)entry["snr_db"]!)];
        return (FromFile((string)entry["file"]!, antennas).WithPowersDb(snrDb), new(0, (double)entry["uniform_rate"]!, (double)entry["capacity"]!));
    }

    public static (MatrixChannel Channel, Score Benchmarks) Problem(string file, int snrDb) =>
        Problem(Expected["static"]!.AsArray().Single(entry => (string?)entry!["file"] == file && entry["snr_db"]!.ToJsonString() == $"{snrDb}")!);

    /// <summary>The measured channels are other people's, and lie outside the project.</summary>
    public static bool IsMeasured(string name) => name.StartsWith("../", StringComparison.Ordinal);

    public static MatrixChannel FromFile(string name, int[] antennas)
    {
        var path = IsMeasured(name) ? Repository.Shared($"data/problems/{name}") : Repository.Data($"problems/{name}");
        var file = ChannelFile.Load(new(path), new(null, antennas), _ => { });
        return file.ToMatrices(new(file.Rows, antennas));
    }

    public static MatrixChannel Random(int receive, int[] antennas, double snrDb, long seed, FadingModel? model = null, int tones = 1, int subbands = 1) =>
        MatrixChannel.Fading(new(receive, antennas, MatrixChannel.EvenTones(tones, subbands)), _ => model ?? new(), seed, 0.005, 6.24e6)
            .WithPowersDb([.. antennas.Select(_ => snrDb)]);

    public static SolveResult Solve(this MatrixChannel channel, string algorithm, int iterations, FeedbackOptions? feedback = null, string step = "auto", long seed = 1) =>
        Solver.Run(channel, new() { Learner = new() { Algorithm = algorithm, Step = step, Seed = seed }, Iterations = iterations, Feedback = feedback ?? new() });

    /// <summary>The gain share after each update, against benchmarks from elsewhere.</summary>
    public static double[] Shares(this (MatrixChannel Channel, Score Benchmarks) problem, LearnerOptions learner, int updates, FeedbackOptions? feedback = null)
    {
        var loop = new MatrixLoop(problem.Channel, learner, feedback ?? new());
        loop.Step();
        return [.. Enumerable.Range(0, updates).Select(_ => (problem.Benchmarks with { Rate = loop.Step() }).GainShare!.Value)];
    }

    public static double ShareAfter(this SolveResult result, int frames) => Score.Mean(result.Scores.Skip(frames)).GainShare!.Value;
}
