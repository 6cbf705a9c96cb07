namespace Testbed.Tests.Support;

/// <summary>Radios on the wall clock must not compete with other tests for the processor.</summary>
[CollectionDefinition(nameof(WallClock), DisableParallelization = true)]
public sealed class WallClock;
