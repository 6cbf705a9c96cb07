using System.Text;

namespace Testbed.Text;

/// <summary>
/// UTF-8 in which every byte that is not valid is read as Windows-1252, as older editors and MATLAB on Windows save text.
/// </summary>
internal sealed class LegacyText : DecoderFallback
{
    // Windows-1252 is Latin-1, but for these letters from 0x80 on.
    private const string From80 = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";

    public static Encoding Utf8 { get; } = Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new LegacyText());

    public override int MaxCharCount => 3;

    public override DecoderFallbackBuffer CreateFallbackBuffer() => new Letters();

    private sealed class Letters : DecoderFallbackBuffer
    {
        private string letters = "";
        private int next;

        public override int Remaining => letters.Length - next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            letters = string.Concat(bytesUnknown.Select(value => value is >= 0x80 and < 0xA0 ? From80[value - 0x80] : (char)value));
            next = 0;
            return true;
        }

        public override char GetNextChar() => next < letters.Length ? letters[next++] : '\0';

        public override bool MovePrevious()
        {
            if (next == 0)
            {
                return false;
            }

            next--;
            return true;
        }
    }
}
