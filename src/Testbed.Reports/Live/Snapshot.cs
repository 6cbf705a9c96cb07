using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Reports.Pages;

namespace Testbed.Reports.Live;

/// <summary>The page at one moment, as a whole document and as a server-sent event.</summary>
internal sealed record Snapshot(Page Page, bool IsFinal)
{
    private static readonly string Script = Page.Resource("live.js");
    private static readonly JsonSerializerOptions Compact = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
    private byte[]? message;

    public byte[] Event => message ??= Encoding.UTF8.GetBytes($"data: {Data.ToJsonString(Compact)}\n\n");

    public string Document => Page.ToHtml(Script);

    private JsonObject Data => new() { ["title"] = Page.Title, ["body"] = Page.Body.Markup, ["final"] = IsFinal };
}
