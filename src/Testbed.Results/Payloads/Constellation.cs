namespace Testbed.Results;

/// <summary>Equalised symbols of one stream, from the last decoded frame of its trial.</summary>
/// <param name="Trial">The main one is 0.</param>
/// <param name="User">Counted from 0.</param>
/// <param name="Mode">0 is the user's strongest.</param>
/// <param name="ModulationBits">The bits in each symbol: 2 for QPSK, up to 8.</param>
/// <param name="CodeRate">Message bits over bits sent.</param>
/// <param name="EvmDb">Null if the stream did not decode.</param>
/// <param name="I">The real parts.</param>
/// <param name="Q">The imaginary parts.</param>
internal sealed record Constellation(
    int Trial, int User, int Mode, int ModulationBits, double CodeRate, double? EvmDb, double[]? I, double[]? Q);
