namespace Testbed.Emulator.Faults;

/// <summary>What can be injected. An experiment names one in lower case with hyphens, such as "packet-loss".</summary>
internal enum FaultKind
{
    // Reported of real drivers.
    UntimedStartRefused,
    ClockSourceIgnored,
    CoupledSources,
    QuarterTurns,
    TxClockShift,
    ChannelSlip,
    FalseLate,
    SilentDrop,
    HeldSample,
    CarrierAfterClose,
    PacketLoss,
    LateActivation,
    TxCalibrationFails,
    SharedTuning,
    DatagramLoss,

    // Mishaps on the bench.
    MissingCable,
    DeadChannel,
    UnlockedLo,
    Spur,
    Unplug,
    Silence,
    ClockJump,
    MissingPps,
    MissingReference,
}
