using System.Reflection;
using PublicApiGenerator;

namespace Testbed.Cli.Tests.Promises;

/// <summary>A line may be added to a snapshot. Removing or changing one breaks users' programs.</summary>
public sealed class PublicApiTests
{
    [Fact]
    public void The_public_API_is_the_checked_in_snapshot()
    {
        var assemblies = Directory.GetFiles(AppContext.BaseDirectory, "*.dll").Select(Path.GetFileNameWithoutExtension).OfType<string>()
            .Where(name => name is "SoapySDRSharp" or "Testbed" || (name.StartsWith("Testbed.", StringComparison.Ordinal) && !name.EndsWith(".Tests", StringComparison.Ordinal)))
            .Order(StringComparer.Ordinal).Select(Assembly.Load).Where(assembly => assembly.GetExportedTypes().Length > 0);
        var options = new ApiGeneratorOptions { IncludeAssemblyAttributes = false, TreatRecordsAsClasses = false };
        var actual = string.Concat(assemblies.Select(assembly => $"// {assembly.GetName().Name}\n{assembly.GeneratePublicApi(options).ReplaceLineEndings("\n").TrimEnd()}\n"));
        var (snapshot, received) = (Repository.File("docs/public-api.txt"), Repository.File("artifacts/public-api.txt"));
        File.WriteAllText(received, actual);

        Assert.True(actual == File.ReadAllText(snapshot), $"The public API changed. Compare {received} with {snapshot}, and copy it over if it only adds.");
    }
}
