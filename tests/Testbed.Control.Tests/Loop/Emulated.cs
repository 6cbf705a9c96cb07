using System.Globalization;
using System.Text.Json.Nodes;
using Testbed.Emulator;
using Testbed.Experiments;

namespace Testbed.Control.Tests.Loop;

/// <summary>A finished run on the in-process emulator.</summary>
internal sealed class Emulated : IDisposable
{
    private readonly TempFolder folder = new();

    private Emulated(ExperimentDocument document, Func<RunOptions, RunOptions> adjust)
    {
        try
        {
            Radios = new(document);
            Result = ExperimentRunner.Run(document, adjust(new(request => Radios.Open(request.Name, request.Log)) { Folder = folder["run"], Truth = Radios.Truth }));
        }
        catch (InputException)
        {
            folder.Dispose();
            throw;
        }
    }

    public static string Quickstart => Repository.File("examples/quickstart.toml");

    public EmulatedRadios Radios { get; }

    public RunResult Result { get; }

    public JsonObject Summary => Result.Summary;

    public double GainShare => Result.GainShare ?? double.NaN;

    public int Dropped => (int)Summary["frames"]!["dropped"]!;

    /// <summary>A number in the summary of a run that completed.</summary>
    public double this[string field] => Result.Status == RunStatus.Completed ? (double)Summary[field]! : throw new InvalidOperationException(Result.Error);

    public static Emulated File(string path, params string[] settings) => new(ExperimentDocument.Load(path, settings), options => options);

    public static Emulated Text(string toml, params string[] settings) => new(ExperimentDocument.Parse(toml, "test.toml", settings), options => options);

    public static Emulated With(Func<RunOptions, RunOptions> adjust, params string[] settings) => new(ExperimentDocument.Load(Quickstart, settings), adjust);

    public static Emulated Run(params string[] settings) => File(Quickstart, settings);

    public string Path(string file) => System.IO.Path.Combine(Result.Folder, file);

    public int Events(string kind) => (int?)Summary["events"]![kind] ?? 0;

    public string[] Column(string name)
    {
        var rows = System.IO.File.ReadAllLines(Path("frames.csv")).Select(line => line.Split(',')).ToArray();
        return [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)])];
    }

    /// <summary>A column of frames.csv, with NaN for empty cells.</summary>
    public double[] Numbers(string name) => [.. Column(name).Select(cell => cell.Length == 0 ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture))];

    public void AssertGainShare(double least) => Assert.True(this["gain_share"] >= least, $"The gain share is {GainShare}, below {least}.");

    public void Dispose() => folder.Dispose();
}
