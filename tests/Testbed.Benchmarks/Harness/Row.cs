using System.Text.Json.Nodes;
using Testbed.Text;

namespace Testbed.Benchmarks.Harness;

/// <summary>One figure of ours beside a peer's, or beside a budget.</summary>
/// <param name="Work">What was measured.</param>
/// <param name="Unit">The unit of both figures.</param>
/// <param name="Ours">Our figure.</param>
/// <param name="Peer">What it is compared with.</param>
/// <param name="Theirs">That one's figure.</param>
/// <param name="Target">The least <see cref="Ratio"/> that will do.</param>
internal sealed record Row(string Work, string Unit, double Ours, string Peer, double Theirs, double Target)
{
    /// <summary>True for times and costs, false for speeds.</summary>
    public bool LowerIsBetter { get; init; }

    /// <summary>The relative difference between the two results, where both compute one.</summary>
    public double? Difference { get; init; }

    public double Tolerance { get; init; } = 1e-5;

    /// <summary>Above 1 where ours is better.</summary>
    public double Ratio => LowerIsBetter ? Theirs / Ours : Ours / Theirs;

    public bool Agrees => Difference is not { } difference || difference <= Tolerance;

    public bool Met => Agrees && Ratio >= Target;

    public JsonObject ToJson(string benchmark) => new()
    {
        ["benchmark"] = benchmark,
        ["work"] = Work,
        ["unit"] = Unit,
        ["ours"] = Json.Number(Ours),
        ["peer"] = Peer,
        ["theirs"] = Json.Number(Theirs),
        ["ratio"] = Json.Number(Ratio),
        ["target"] = Target,
        ["difference"] = Json.Number(Difference),
        ["agrees"] = Agrees,
        ["met"] = Met,
    };

    public override string ToString() =>
        $"{Work,-44} {Ours,9:G4} {Theirs,9:G4} {Unit,-6} {Ratio,6:F2} {Target,6:G3}  {(Met ? "met" : Agrees ? "MISSED" : "DIFFERS"),-7} {Peer}";

    public static string Heading => $"{"Work",-44} {"Ours",9} {"Peer",9} {"Unit",-6} {"Ratio",6} {"Target",6}";
}
