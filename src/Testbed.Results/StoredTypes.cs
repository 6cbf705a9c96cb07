using System.Text.Json.Serialization;
using Testbed.Results.Sweeps;

namespace Testbed.Results;

/// <summary>Every record that is stored or printed as JSON.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    PropertyNameCaseInsensitive = true,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    WriteIndented = true,
    NewLine = "\n",
    Converters = [typeof(FiniteNumberConverter)])]
[JsonSerializable(typeof(CalibrationSummary))]
[JsonSerializable(typeof(CaptureSummary))]
[JsonSerializable(typeof(CheckSummary))]
[JsonSerializable(typeof(ExportSummary))]
[JsonSerializable(typeof(InspectionSummary))]
[JsonSerializable(typeof(PointResult))]
[JsonSerializable(typeof(RunManifest))]
[JsonSerializable(typeof(RunSummary))]
[JsonSerializable(typeof(SavedFiles))]
[JsonSerializable(typeof(Signals))]
[JsonSerializable(typeof(SolveSummary))]
[JsonSerializable(typeof(StoredSweep))]
[JsonSerializable(typeof(SurveySummary))]
[JsonSerializable(typeof(SweepSummary))]
internal sealed partial class StoredTypes : JsonSerializerContext;
