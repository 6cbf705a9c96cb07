using SoapySDRSharp;

namespace SoapyLoopback;

/// <summary>Maps the names of SoapySDR's control calls onto a device.</summary>
internal static class DeviceCalls
{
    public static void Dispatch(IDevice device, ReadOnlySpan<char> method, ref Call call)
    {
        var direction = call.Direction;
        var channel = call.Channel;
        var name = call.Name;
        var amplifier = name.Length == 0 ? null : name;
        switch (method)
        {
            case "getDriverKey": call.Return(device.DriverKey); break;
            case "getHardwareKey": call.Return(device.HardwareKey); break;
            case "getHardwareInfo": call.Return([device.HardwareInfo]); break;
            case "getNumChannels": call.Return(device.GetChannelCount(direction)); break;
            case "getFullDuplex": call.Return(device.IsFullDuplex(direction, channel)); break;
            case "getNativeStreamFormat": NativeFormat(device, ref call); break;
            case "listAntennas": call.Return(device.ListAntennas(direction, channel)); break;
            case "setAntenna": device.SetAntenna(direction, channel, name); break;
            case "getAntenna": call.Return(device.GetAntenna(direction, channel)); break;
            case "hasDCOffsetMode": call.Return(device.HasDcOffsetMode(direction, channel)); break;
            case "setDCOffsetMode": device.SetDcOffsetMode(direction, channel, call.First != 0); break;
            case "getDCOffsetMode": call.Return(device.GetDcOffsetMode(direction, channel)); break;
            case "hasDCOffset": call.Return(device.HasDcOffset(direction, channel)); break;
            case "setDCOffset": device.SetDcOffset(direction, channel, call.Pair); break;
            case "getDCOffset": call.Return(device.GetDcOffset(direction, channel)); break;
            case "hasIQBalance": call.Return(device.HasIqBalance(direction, channel)); break;
            case "setIQBalance": device.SetIqBalance(direction, channel, call.Pair); break;
            case "getIQBalance": call.Return(device.GetIqBalance(direction, channel)); break;
            case "listGains": call.Return(device.ListGains(direction, channel)); break;
            case "setGain": device.SetGain(direction, channel, call.First, amplifier); break;
            case "getGain": call.Return(device.GetGain(direction, channel, amplifier)); break;
            case "getGainRange": call.Return(device.GetGainRange(direction, channel, amplifier)); break;
            case "setFrequency": device.SetFrequency(direction, channel, call.First); break;
            case "getFrequency": call.Return(device.GetFrequency(direction, channel)); break;
            case "getFrequencyRange": call.Return(device.GetFrequencyRange(direction, channel).Single()); break;
            case "setSampleRate": device.SetSampleRate(direction, channel, call.First); break;
            case "getSampleRate": call.Return(device.GetSampleRate(direction, channel)); break;
            case "getSampleRateRange": call.Return(device.GetSampleRateRange(direction, channel).Single()); break;
            case "setBandwidth": device.SetBandwidth(direction, channel, call.First); break;
            case "getBandwidth": call.Return(device.GetBandwidth(direction, channel)); break;
            case "getBandwidthRange": call.Return(device.GetBandwidthRange(direction, channel).Single()); break;
            case "setMasterClockRate": device.MasterClockRateHz = call.First; break;
            case "getMasterClockRate": call.Return(device.MasterClockRateHz); break;
            case "listClockSources": call.Return(device.ListClockSources()); break;
            case "setClockSource": device.ClockSource = name; break;
            case "getClockSource": call.Return(device.ClockSource); break;
            case "listTimeSources": call.Return(device.ListTimeSources()); break;
            case "setTimeSource": device.TimeSource = name; break;
            case "getTimeSource": call.Return(device.TimeSource); break;
            case "hasHardwareTime": call.Return(device.HasHardwareTime(name)); break;
            case "getHardwareTime": call.Return(device.GetHardwareTime(name)); break;
            case "setHardwareTime": device.SetHardwareTime(call.Integer, name); break;
            case "listSensors": call.Return(device.ListSensors()); break;
            case "readSensor": call.Return(device.ReadSensor(name)); break;
            case "listChannelSensors": call.Return(device.ListSensors(direction, channel)); break;
            case "readChannelSensor": call.Return(device.ReadSensor(direction, channel, name)); break;
            case "listSettings": call.Return(device.GetSettingInfo().Select(info => info.Key)); break;
            case "getSettingInfo": SettingInfo(device, name, ref call); break;
            case "writeSetting": device.WriteSetting(name, call.Text); break;
            case "readSetting": call.Return(device.ReadSetting(name)); break;
            default: throw new SoapyException($"The module has no call named {method}.");
        }
    }

    private static void NativeFormat(IDevice device, ref Call call)
    {
        var (format, fullScale) = FormattedStream.NativeFormat(device);
        call.Return(format);
        call.Return(fullScale);
    }

    private static void SettingInfo(IDevice device, string key, ref Call call)
    {
        var info = device.GetSettingInfo().Single(info => info.Key == key);
        call.Return((long)info.Type);
        call.Return([info.Value, info.Name, info.Description, info.Units, .. info.Options]);
    }
}
