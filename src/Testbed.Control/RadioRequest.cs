using Serilog;

namespace Testbed.Control;

/// <summary>A radio that a run needs.</summary>
/// <param name="Name">The name of the first receiver or user on it.</param>
/// <param name="Device">Its SoapySDR arguments, or null where the experiment leaves it to the emulator.</param>
/// <param name="Log">The run's log.</param>
public sealed record RadioRequest(string Name, string? Device, ILogger Log);
