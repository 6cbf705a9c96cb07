namespace Testbed.Cli;

/// <summary>Where a command prints: results on <paramref name="Out"/>; progress, warnings and errors on <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive = false);
