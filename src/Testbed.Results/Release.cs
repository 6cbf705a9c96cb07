using System.Reflection;

namespace Testbed.Results;

/// <summary>This release of Testbed, as its files name it.</summary>
internal static class Release
{
    public static string Version { get; } =
        typeof(Release).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
