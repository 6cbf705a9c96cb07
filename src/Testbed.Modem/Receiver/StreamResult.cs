namespace Testbed.Modem.Receiver;

/// <summary>What the receiver made of one stream in one frame.</summary>
internal sealed class StreamResult
{
    public const int MaxPoints = 512;

    public int BlockErrors { get; set; }

    /// <summary>Whether every stream before it had been cancelled, as its rate assumed.</summary>
    public bool HadClearTurn { get; set; }

    /// <summary>The SINR that gives the same mean log(1 + SINR) as its clean cells, from the frame's channel and noise.</summary>
    public double Sinr { get; set; }

    /// <summary>The squared EVM against the symbols that decoded. NaN unless all its blocks did.</summary>
    public double ErrorPower { get; set; }

    /// <summary>The share of its cells that were not erased.</summary>
    public double CleanShare { get; set; }

    /// <summary>The first <see cref="PointCount"/> are equalised symbols from all over the frame.</summary>
    public Iq[] Points { get; } = new Iq[MaxPoints];

    public int PointCount { get; set; }
}
