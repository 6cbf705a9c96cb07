using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text.Json.Nodes;
using Testbed;
using Testbed.Benchmarks.Harness;
using Testbed.Text;

IBenchmark[] all = [.. typeof(IBenchmark).Assembly.GetTypes()
    .Where(type => type.IsClass && type.IsAssignableTo(typeof(IBenchmark)))
    .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
    .OrderBy(benchmark => benchmark.Order)];
var json = args.Contains("--json");
string[] names = [.. args.Except(["--json"])];
if (names.Except(all.Select(benchmark => benchmark.Name)).Any())
{
    Console.Error.WriteLine($"Usage: tests/bench [--json] [{string.Join("] [", all.Select(benchmark => benchmark.Name))}]");
    return 2;
}

var model = File.Exists("/proc/cpuinfo") ? File.ReadLines("/proc/cpuinfo").FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))?.Split(": ")[^1] : null;
var bits = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;
var machine = $"{model ?? RuntimeInformation.ProcessArchitecture.ToString()}, {Environment.ProcessorCount} cores, {bits}-bit vectors, {RuntimeInformation.FrameworkDescription}";
var table = json ? Console.Error : Console.Out;
table.WriteLine(machine);
table.WriteLine(Row.Heading);
var (rows, met) = (new JsonArray(), true);
try
{
    foreach (var benchmark in all.Where(benchmark => names.Length == 0 || names.Contains(benchmark.Name)))
    {
        foreach (var row in benchmark.Run())
        {
            table.WriteLine(row);
            rows.Add(row.ToJson(benchmark.Name));
            met &= row.Met;
        }
    }
}
catch (RunFailedException error)
{
    Console.Error.WriteLine($"error: {error.Message}");
    return 1;
}

if (json)
{
    Console.WriteLine(Json.Format(new JsonObject { ["format"] = 1, ["machine"] = machine, ["met"] = met, ["rows"] = rows }));
}

return met ? 0 : 1;
