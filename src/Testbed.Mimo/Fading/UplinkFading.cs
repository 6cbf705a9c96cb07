using System.Numerics;

namespace Testbed.Mimo.Fading;

/// <summary>All users' channels side by side, as one N×ΣM matrix at any time and frequency. One instance serves one thread.</summary>
internal sealed class UplinkFading(IReadOnlyList<FadingChannel> users)
{
    private readonly Complex[][] gains = [.. users.Select(user => new Complex[user.GainCount])];
    private FadingTime? held;

    public int Rows => users[0].Rows;

    public int Columns { get; } = users.Sum(user => user.Columns);

    public bool Varies { get; } = users.Any(user => user.Varies);

    public bool IsFlat { get; } = users.All(user => user.Profile.Paths == 1);

    /// <summary>Fills a row-major matrix. Further frequencies at the same time cost little.</summary>
    public void Response(FadingTime time, double frequencyOffsetHz, Span<Complex> matrix)
    {
        for (int user = 0, column = 0; user < users.Count; column += users[user++].Columns)
        {
            if (held is null || (held != time && users[user].Varies))
            {
                users[user].PathGains(time, gains[user]);
            }

            users[user].Response(gains[user], frequencyOffsetHz, matrix[column..], Columns);
        }

        held = time;
    }
}
