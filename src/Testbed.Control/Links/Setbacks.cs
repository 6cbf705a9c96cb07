namespace Testbed.Control.Links;

/// <summary>Counts failed attempts in a row: probes, soundings or frames.</summary>
internal sealed class Setbacks
{
    public const int MaxInARow = 100;

    public int InARow { get; private set; }

    public bool AreTooMany => InARow >= MaxInARow;

    public void Add() => InARow++;

    public void Clear() => InARow = 0;
}
