namespace Testbed;

/// <summary>The commented files that testbed init writes.</summary>
internal static class Templates
{
    public const string Experiment = "template.toml";
    public const string Learner = "template.py";

    /// <summary>Writes an embedded template to a new file.</summary>
    public static void Write(string template, string path)
    {
        if (Path.Exists(path))
        {
            throw new InputException($"{path} already exists, and init never overwrites. Name another file.");
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            using var target = new FileStream(path, FileMode.CreateNew);
            using var source = typeof(Templates).Assembly.GetManifestResourceStream(template)!;
            source.CopyTo(target);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path} cannot be written: {error.Message} Name another file.", error);
        }
    }
}
