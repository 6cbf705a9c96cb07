namespace Testbed.Text;

/// <summary>The text of a file.</summary>
/// <param name="Text">Its letters.</param>
/// <param name="IsLegacy">Whether it is in a legacy code page. That is read as Windows-1252, which garbles any other.</param>
internal sealed record DecodedText(string Text, bool IsLegacy);
