using System.Text.Json;
using Testbed.Air.Frames;

namespace Testbed.Results.Recording;

/// <summary>The names of frame damage in files.</summary>
internal static class DamageNames
{
    private static readonly string[] Names = [.. Enum.GetNames<Damage>().Select(JsonNamingPolicy.SnakeCaseLower.ConvertName)];

    public static string Name(Damage damage) => Names[(int)damage];

    public static Damage? Parse(string? name) => Array.IndexOf(Names, name) is var index and >= 0 ? (Damage)index : null;
}
