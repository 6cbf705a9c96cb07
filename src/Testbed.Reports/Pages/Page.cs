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
}
