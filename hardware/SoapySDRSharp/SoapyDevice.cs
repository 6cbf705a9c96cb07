using SoapySDRSharp.Interop;
using static SoapySDRSharp.Interop.Native;
using static SoapySDRSharp.Interop.Results;

namespace SoapySDRSharp;

/// <summary>A device behind libSoapySDR. Disposing it closes its streams and releases it.</summary>
public sealed unsafe partial class SoapyDevice : IDevice
{
    private readonly DeviceHandle handle;
    private readonly List<NativeStream> streams = [];

    private SoapyDevice(DeviceHandle handle) => this.handle = handle;

    /// <inheritdoc/>
    public string DriverKey => Take(SoapySDRDevice_getDriverKey(handle));

    /// <inheritdoc/>
    public string HardwareKey => Take(SoapySDRDevice_getHardwareKey(handle));

    /// <inheritdoc/>
    public IReadOnlyDictionary<string, string> HardwareInfo => Take(SoapySDRDevice_getHardwareInfo(handle));

    /// <summary>
    /// True while another <see cref="SoapyDevice"/> of this process stands for the same radio, and so shares all its state.
    /// </summary>
    public bool IsShared => handle.IsShared;

    /// <inheritdoc/>
    public double MasterClockRateHz
    {
        get => Checked(SoapySDRDevice_getMasterClockRate(handle));
        set => Checked(SoapySDRDevice_setMasterClockRate(handle, value));
    }

    /// <inheritdoc/>
    public string ClockSource
    {
        get => Take(SoapySDRDevice_getClockSource(handle));
        set => Checked(SoapySDRDevice_setClockSource(handle, value));
    }

    /// <inheritdoc/>
    public string TimeSource
    {
        get => Take(SoapySDRDevice_getTimeSource(handle));
        set => Checked(SoapySDRDevice_setTimeSource(handle, value));
    }

    /// <summary>
    /// Lists the devices that match. Without a "driver" every module searches, and some broadcast on the network to do so.
    /// </summary>
    public static IReadOnlyList<IReadOnlyDictionary<string, string>> Enumerate(IReadOnlyDictionary<string, string>? args = null)
    {
        using var native = NativeKwargs.From(args);
        return Take(SoapySDRDevice_enumerate(&native, out var length), length);
    }

    /// <summary>Searches as <see cref="Enumerate"/> does, and opens the first match.</summary>
    public static SoapyDevice Open(IReadOnlyDictionary<string, string> args)
    {
        using var native = NativeKwargs.From(args);
        return new(new(Checked(SoapySDRDevice_make(&native))));
    }

    /// <inheritdoc/>
    public int GetChannelCount(Direction direction) => (int)Checked(SoapySDRDevice_getNumChannels(handle, direction));

    /// <inheritdoc/>
    public IStream SetupStream(Direction direction, IReadOnlyList<int> channels, IReadOnlyDictionary<string, string>? args = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(channels.Count);
        nuint[] indices = [.. channels.Select(Index)];
        using var native = NativeKwargs.From(args);
        fixed (nuint* first = indices)
        {
            var pointer = Checked(SoapySDRDevice_setupStream(handle, direction, "CF32", first, (nuint)indices.Length, &native));
            var stream = new NativeStream(handle, new(handle, pointer), indices.Length);
            lock (streams)
            {
                streams.RemoveAll(old => old.IsClosed);
                streams.Add(stream);
            }

            return stream;
        }
    }

    /// <inheritdoc/>
    public IReadOnlyList<string> ListClockSources() => Take(SoapySDRDevice_listClockSources(handle, out var length), length);

    /// <inheritdoc/>
    public IReadOnlyList<string> ListTimeSources() => Take(SoapySDRDevice_listTimeSources(handle, out var length), length);

    /// <inheritdoc/>
    public bool HasHardwareTime(string what = "") => Checked(SoapySDRDevice_hasHardwareTime(handle, what));

    /// <inheritdoc/>
    public long GetHardwareTime(string what = "") => Checked(SoapySDRDevice_getHardwareTime(handle, what));

    /// <inheritdoc/>
    public void SetHardwareTime(long timeNs, string what = "") => Checked(SoapySDRDevice_setHardwareTime(handle, timeNs, what));

    /// <inheritdoc/>
    public IReadOnlyList<string> ListSensors() => Take(SoapySDRDevice_listSensors(handle, out var length), length);

    /// <inheritdoc/>
    public string ReadSensor(string key) => Take(SoapySDRDevice_readSensor(handle, key));

    /// <inheritdoc/>
    public IReadOnlyList<ArgInfo> GetSettingInfo() => Take(SoapySDRDevice_getSettingInfo(handle, out var length), length);

    /// <inheritdoc/>
    public void WriteSetting(string key, string value) => Checked(SoapySDRDevice_writeSetting(handle, key, value));

    /// <inheritdoc/>
    public string ReadSetting(string key) => Take(SoapySDRDevice_readSetting(handle, key));

    /// <inheritdoc/>
    public void Dispose()
    {
        lock (streams)
        {
            streams.ForEach(stream => stream.Dispose());
            streams.Clear();
        }

        handle.Dispose();
    }
}
