using Testbed.Mimo.Algebra;

namespace Testbed.Mimo;

/// <summary>One M×M matrix for each user and subband: covariances, gradients or scores.</summary>
internal sealed class UserMatrices
{
    private readonly ComplexMatrix[][] users;

    public UserMatrices(UplinkLayout layout) =>
        users = [.. layout.UserAntennas.Select(
            size => Enumerable.Range(0, layout.Subbands).Select(_ => new ComplexMatrix(size, size)).ToArray())];

    public ComplexMatrix this[int user, int subband] => users[user][subband];

    public void Clear()
    {
        for (var user = 0; user < users.Length; user++)
        {
            Clear(user);
        }
    }

    public void Clear(int user)
    {
        foreach (var matrix in users[user])
        {
            matrix.Clear();
        }
    }

    public void CopyFrom(UserMatrices source)
    {
        for (var user = 0; user < users.Length; user++)
        {
            CopyFrom(source, user);
        }
    }

    public void CopyFrom(UserMatrices source, int user)
    {
        for (var b = 0; b < users[user].Length; b++)
        {
            users[user][b].CopyFrom(source[user, b]);
        }
    }

    /// <summary>This = keep·this + scale·other, for one user.</summary>
    public void Combine(int user, double keep, UserMatrices other, double scale)
    {
        for (var b = 0; b < users[user].Length; b++)
        {
            users[user][b].View.Combine(keep, other[user, b], scale);
        }
    }

    /// <summary>Σ tr(this·other) over the user's subbands.</summary>
    public double Dot(int user, UserMatrices other)
    {
        var sum = 0.0;
        for (var b = 0; b < users[user].Length; b++)
        {
            sum += users[user][b].Dot(other[user, b]);
        }

        return sum;
    }
}
