namespace Testbed.Calibration.Profiles;

/// <summary>A kind of profile entry: the step that measures it, and the directions whose settings it depends on.</summary>
internal sealed record Kind(string Name, string Step, bool Receives, bool Transmits, bool IsResponse = false)
{
    public static Kind ReceiveDc { get; } = new("rx_dc", "dc", true, false);

    public static Kind ReceiveImage { get; } = new("rx_image", "iq", true, false);

    public static Kind TransmitImage { get; } = new("tx_image", "iq", false, true);

    public static Kind TransmitLeakage { get; } = new("tx_leakage", "iq", false, true);

    /// <summary>A receive chain: its gain against the array's first chain, and its phase and delay against its device's first.</summary>
    public static Kind ReceiveChain { get; } = new("rx_chain", "array", true, false, IsResponse: true);

    /// <summary>A channel's receive chain over its transmit chain, against its device's first channel.</summary>
    public static Kind Reciprocity { get; } = new("reciprocity", "reciprocity", true, true, IsResponse: true);

    public static IReadOnlyList<Kind> All { get; } = [ReceiveDc, ReceiveImage, TransmitImage, TransmitLeakage, ReceiveChain, Reciprocity];
}
