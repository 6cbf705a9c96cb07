using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Captures.Arrays;

namespace Testbed.Results.Export;

/// <summary>Stored JSON as variables. Null is NaN, lists of like arrays are stacked, and {"re", "im"} is a complex array.</summary>
internal static class JsonVariables
{
    public static Variable Of(JsonNode? node) => node switch
    {
        null => Variable.Number(double.NaN),
        JsonArray items => Stack([.. items.Select(Of)]),
        JsonObject fields => OfObject(fields),
        _ => node.GetValueKind() switch
        {
            JsonValueKind.String => new Variable.Text((string)node!),
            JsonValueKind.Number => OfNumber(node),
            var flag => Variable.Number(flag == JsonValueKind.True ? 1 : 0),
        },
    };

    /// <summary>A seed may have more digits than a double holds, and is then kept as text.</summary>
    private static Variable OfNumber(JsonNode node) => node.AsValue().TryGetValue<long>(out var whole) && (Int128)(double)whole != whole
        ? new Variable.Text($"{whole}")
        : Variable.Number((double)node);

    private static Variable OfObject(JsonObject json)
    {
        OrderedDictionary<string, Variable> fields = [];
        foreach (var (name, value) in json)
        {
            VariableNames.Add(fields, name, Of(value));
        }

        if (fields.Count == 2
            && fields.GetValueOrDefault("re") is Variable.Reals { Shape.Length: > 0 } real
            && fields.GetValueOrDefault("im") is Variable.Reals imaginary
            && real.Shape.SequenceEqual(imaginary.Shape))
        {
            return new Variable.Complexes(real.Shape, [.. real.Values.Zip(imaginary.Values, (re, im) => new Complex(re, im))]);
        }

        return new Variable.Fields(fields);
    }

    private static Variable Stack(Variable[] items) => items switch
    {
        [] => new Variable.Reals([0], []),
        [Variable.Reals first, ..] when items.All(item => item is Variable.Reals other && other.Shape.SequenceEqual(first.Shape)) =>
            new Variable.Reals([items.Length, .. first.Shape], [.. items.Cast<Variable.Reals>().SelectMany(item => item.Values)]),
        [Variable.Complexes first, ..] when items.All(item => item is Variable.Complexes other && other.Shape.SequenceEqual(first.Shape)) =>
            new Variable.Complexes([items.Length, .. first.Shape], [.. items.Cast<Variable.Complexes>().SelectMany(item => item.Values)]),
        _ => new Variable.Items(items),
    };
}
