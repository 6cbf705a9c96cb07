namespace Testbed.Emulator.Hardware;

/// <summary>Whose stream and clock habits a simulated device has.</summary>
internal enum DriverFamily
{
    Plain,
    Uhd,
    Lime,
}
