using Testbed.Cli.Output;

namespace Testbed.Cli.Tests;

public class StatusLineTests
{
    [Theory]
    [InlineData(40)]
    [InlineData(80)]
    public void A_message_that_wraps_stays_whole_and_no_status_is_left_behind(int columns)
    {
        var message = $"the run is in /{new string('a', 150)}/run";
        using var output = new StringWriter { NewLine = "\n" };

        using (var status = new StatusLine(output, () => columns))
        {
            status.Show(new string('#', 100));
            status.WriteAbove(message);
            status.WriteAbove("short");
            status.Show("frame 2");
        }

        string[] expected = [.. message.Chunk(columns).Select(row => new string(row)), "short", ""];
        Assert.Equal(expected, Screen(output.ToString(), columns));
    }

    /// <summary>The rows that a terminal would show.</summary>
    private static string[] Screen(string text, int columns)
    {
        char[] Blank() => [.. Enumerable.Repeat(' ', columns)];
        List<char[]> rows = [Blank()];
        var column = 0;
        foreach (var character in text)
        {
            if (character == '\n' || (column == columns && character != '\r'))
            {
                rows.Add(Blank());
                column = 0;
            }

            if (character is '\r' or '\n')
            {
                column = 0;
                continue;
            }

            rows[^1][column++] = character;
        }

        return [.. rows.Select(row => new string(row).TrimEnd())];
    }
}
