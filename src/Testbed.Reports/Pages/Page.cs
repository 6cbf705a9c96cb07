using System.Globalization;
using System.Text;
using Testbed.Hashing;
using Testbed.Text;

namespace Testbed.Reports.Pages;

/// <summary>One HTML file that needs nothing else, and the figures in it.</summary>
internal sealed record Page(string Title, Html Body, IReadOnlyList<Figure> Figures)
{
    public const string FileName = "report.html";
    public const string PlotFolder = "plots";
    private static readonly Html Style = new(Resource("page.css"));

    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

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

    public static Html Warnings(IReadOnlyList<string> warnings) => warnings.Count > 0
        ? Section("Warnings", Html.Of($"<ul>{Html.Join(warnings.Select(warning => Html.Of($"<li>{warning}</li>")))}</ul>"))
        : Html.Empty;

    /// <summary>The page may load nothing and run nothing, but for a <paramref name="script"/> that may call its own server.</summary>
    public string ToHtml(string? script = null)
    {
        static string Hash(string text) => Convert.ToBase64String(Checksum.Sha256Of(Encoding.UTF8.GetBytes(text)));
        var allowed = script is null ? "" : $"; connect-src 'self'; script-src 'sha256-{Hash(script)}'";
        return Html.Of($"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:{allowed}">
            <link rel="icon" href="data:,"><title>{Title}</title><style>{Style}</style></head>
            <body><main>{Body}</main>{new Html(script is null ? "" : $"<script>{script}</script>")}</body></html>

            """).Markup;
    }

    /// <summary>Writes the page and each figure, and returns the page's path.</summary>
    public string Save(string folder)
    {
        var path = Path.GetFullPath(Path.Combine(folder, FileName));
        Directory.CreateDirectory(folder);
        AtomicFile.Write(path, ToHtml(), durable: false);
        foreach (var figure in Figures)
        {
            var plots = Directory.CreateDirectory(Path.Combine(folder, PlotFolder));
            AtomicFile.Write(Path.Combine(plots.FullName, $"{figure.Name}.svg"), figure.Svg, durable: false);
        }

        return path;
    }

    private static Html Framed(Figure figure)
    {
        var caption = Html.Of($"<figcaption>{figure.Caption} <code>{PlotFolder}/{figure.Name}.svg</code></figcaption>");
        return Html.Of($"""<figure id="{figure.Name}">{new Html(figure.Svg)}{caption}</figure>""");
    }
}
