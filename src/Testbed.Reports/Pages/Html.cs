using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;
using Testbed.Text;

namespace Testbed.Reports.Pages;

/// <summary>Markup. Whatever is put into it is escaped unless it is markup itself, so a user's text cannot become a tag.</summary>
internal sealed record Html(string Markup)
{
    public static Html Empty { get; } = new("");

    public static implicit operator Html(string? text) => new(WebUtility.HtmlEncode(Printable.Line(text ?? "")));

    public static Html Of(Template template) => template.Result;

    public static Html Join(IEnumerable<Html> parts) => new(string.Join('\n', parts.Select(part => part.Markup)));

    /// <summary>An interpolated string whose literal parts are markup.</summary>
    [InterpolatedStringHandler]
    internal readonly struct Template(int literalLength, int formattedCount)
    {
        private readonly StringBuilder text = new(literalLength + (16 * formattedCount));

        public Html Result => new(text.ToString());

        public void AppendLiteral(string markup) => text.Append(markup);

        public void AppendFormatted(object? value) =>
            text.Append((value as Html ?? Convert.ToString(value, CultureInfo.InvariantCulture)).Markup);
    }
}
