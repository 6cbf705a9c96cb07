using System.Globalization;

namespace Testbed.Reports.Pages;

/// <summary>The pieces that every page is built from, as page.css styles them.</summary>
internal static class PageParts
{
    /// <summary>A number with fixed decimals, or a dash where there is none.</summary>
    public static string Fixed(double? value, int decimals) => value is { } number && double.IsFinite(number)
        ? (Math.Round(number, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture)
        : "–";

    public static Html Section(string heading, Html content) =>
        content == Html.Empty ? content : Html.Of($"<section><h2>{heading}</h2>{content}</section>");

    public static Html Grid(IReadOnlyList<Figure> figures) =>
        figures.Count == 0 ? Html.Empty : Html.Of($"""<div class="figures">{Html.Join(figures.Select(Framed))}</div>""");

    /// <summary>Each cell carries its heading, with which a narrow screen lists a row from top to bottom.</summary>
    public static Html Table(IEnumerable<string> headings, IEnumerable<IEnumerable<Html>> rows)
    {
        string[] names = [.. headings];
        Html Cell(Html cell, int column) => Html.Of($"""<td data-heading="{names.ElementAtOrDefault(column)}">{cell}</td>""");
        var head = Html.Join(names.Select(name => Html.Of($"<th>{name}</th>")));
        var body = Html.Join(rows.Select(row => Html.Of($"<tr>{Html.Join(row.Select(Cell))}</tr>")));
        return Html.Of($"""<div class="table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>""");
    }

    /// <summary>The tone is good, warn, bad or plain.</summary>
    public static Html Badge(string text, string tone = "plain") => Html.Of($"""<span class="badge {tone}">{text}</span>""");

    public static Html Note(string text, string tone = "warn") => Html.Of($"""<p class="note {tone}">{text}</p>""");

    private static Html Framed(Figure figure)
    {
        var caption = Html.Of($"<figcaption>{figure.Caption} <code>{Page.PlotFolder}/{figure.Name}.svg</code></figcaption>");
        return Html.Of($"""<figure id="{figure.Name}">{new Html(figure.Svg)}{caption}</figure>""");
    }
}
