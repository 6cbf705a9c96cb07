using static Testbed.Reports.Pages.PageParts;

namespace Testbed.Reports.Pages;

/// <summary>A page's warnings. They stand at its top, but a long list must not push the results out of sight.</summary>
internal sealed class WarningList(IReadOnlyList<string> warnings)
{
    private const int MaxAtTop = 3;

    /// <summary>Their number, for beside the status.</summary>
    public Html Count => warnings.Count switch
    {
        0 => Html.Empty,
        1 => Badge("1 warning", "warn"),
        _ => Badge($"{warnings.Count} warnings", "warn"),
    };

    /// <summary>The first few, and a link to <see cref="Rest"/>.</summary>
    public Html Top => Html.Join([.. warnings.Take(MaxAtTop).Select(warning => Note(warning)), Link]);

    /// <summary>The whole list, where the top does not hold it.</summary>
    public Html Rest => IsLong ? Html.Of($"""<div id="warnings">{Section("Warnings", Items)}</div>""") : Html.Empty;

    private bool IsLong => warnings.Count > MaxAtTop;

    private Html Link =>
        IsLong ? Html.Of($"""<p class="note warn"><a href="#warnings">All {warnings.Count} warnings</a></p>""") : Html.Empty;

    private Html Items => Html.Of($"<ul>{Html.Join(warnings.Select(warning => Html.Of($"<li>{warning}</li>")))}</ul>");
}
