namespace Testbed.Radio;

/// <summary>The result of one read: <paramref name="Count"/> samples per channel, the first taken at <paramref name="Time"/>.</summary>
public readonly record struct SampleBlock(int Count, long Time);
