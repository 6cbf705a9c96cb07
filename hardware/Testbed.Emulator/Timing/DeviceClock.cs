namespace Testbed.Emulator.Timing;

/// <summary>A device's time register, with a setting that may be armed for a later moment.</summary>
internal sealed class DeviceClock(Timeline initial)
{
    private volatile State state = new(initial, double.NegativeInfinity, initial);

    /// <summary>When the latest setting takes, or took, effect.</summary>
    public double SwitchSeconds => state.SwitchSeconds;

    /// <summary>The timeline after any armed setting.</summary>
    public Timeline Latest => state.After;

    public Timeline At(double airSeconds)
    {
        var seen = state;
        return airSeconds < seen.SwitchSeconds ? seen.Before : seen.After;
    }

    /// <summary>Samples taken before <paramref name="airSeconds"/> keep their old stamps.</summary>
    public void Switch(Timeline next, double airSeconds, double nowSeconds) => state = new(At(nowSeconds), airSeconds, next);

    /// <summary>Alters the latest timeline from now on, or from when it is armed for.</summary>
    public void Change(Func<Timeline, Timeline> change, double nowSeconds) =>
        Switch(change(Latest), Math.Max(nowSeconds, SwitchSeconds), nowSeconds);

    private sealed record State(Timeline Before, double SwitchSeconds, Timeline After);
}
