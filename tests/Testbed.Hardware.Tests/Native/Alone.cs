namespace Testbed.Hardware.Tests.Native;

/// <summary>Tests of what the whole process shares: the driver log, the default device and the native heap.</summary>
[CollectionDefinition(nameof(Alone), DisableParallelization = true)]
public sealed class Alone;
