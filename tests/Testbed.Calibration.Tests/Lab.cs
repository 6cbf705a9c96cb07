using Testbed.Calibrating;
using Testbed.Calibration.Profiles;
using Testbed.Calibration.Steps;
using Testbed.Control;
using Testbed.Emulator;
using Testbed.Experiments;
using Testbed.Radio;

namespace Testbed.Calibration.Tests;

/// <summary>An emulated scene with a profile file. Each calibration and run gets the radios anew, as a process of its own would.</summary>
internal sealed class Lab(string toml, params string[] settings) : IDisposable
{
    /// <summary>Two receivers and one user, with two channels each, whose mixers keep their errors.</summary>
    public const string Small = """
        radio = { search_time = 0.004 }
        receiver = [{ antennas = 2 }, { antennas = 2 }]
        user = [{ antennas = 2, snr_db = 30 }]
        emulator = { profile = "b210", recalibrates = false }
        """;

    private readonly TempFolder folder = new();
    private int calls;

    public string ProfilePath => folder["profile.json"];

    public Profile Profile => ProfileFile.Read(ProfilePath);

    /// <summary>What the emulator injected in the last call.</summary>
    public Truth Truth { get; private set; } = null!;

    /// <summary>Stands between the procedures and each radio.</summary>
    public Func<IRadio, IRadio> Wrap { get; set; } = radio => radio;

    public static TheoryData<string> Profiles => ["b210", "limesdr"];

    public static IEnumerable<int> Seeds => Enumerable.Range(1, 20);

    public RunResult Calibrate(string? only, params string[] more) => Calibrate(only, request => request, more, CancellationToken.None);

    public RunResult Verify(params string[] more) => Calibrate(null, request => request with { Verifies = true }, more, CancellationToken.None);

    public RunResult Calibrate(string? only, Func<CalibrationRequest, CalibrationRequest> adjust, string[] more, CancellationToken cancel)
    {
        var (document, radios) = Open(more);
        var cables = new Operator(request => radios.Open(request.Name, request.Log), (_, _) => throw new InvalidOperationException("The simulator is recabled by its setting."));
        return Calibrator.Run(document, adjust(new(request => Wrap(cables.Open(request)), cables) { Only = only is null ? null : Step.Parse([only]), Folder = NextFolder() }), cancel);
    }

    public RunResult Run(params string[] more) => Run(options => options, more);

    public RunResult Run(Func<RunOptions, RunOptions> adjust, params string[] more)
    {
        var (document, radios) = Open(more);
        var options = new RunOptions(request => Wrap(radios.Open(request.Name, request.Log))) { Folder = NextFolder(), Truth = radios.Truth };
        return ExperimentRunner.Run(document, adjust(StoredCalibration.Apply(document, options)), CancellationToken.None);
    }

    public string NextFolder() => folder[$"call{++calls}"];

    public void Dispose() => folder.Dispose();

    private (ExperimentDocument, EmulatedRadios) Open(string[] more)
    {
        var document = ExperimentDocument.Parse(toml, folder["test.toml"], [$"calibration.profile={ProfilePath}", .. settings, .. more]);
        var radios = new EmulatedRadios(document);
        Truth = radios.Air.Truth;
        return (document, radios);
    }
}
