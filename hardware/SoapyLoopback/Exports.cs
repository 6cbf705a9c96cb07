using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using SoapySDRSharp;

namespace SoapyLoopback;

/// <summary>The functions that module.cpp calls. No exception may leave them, since it would end the process.</summary>
internal static unsafe class Exports
{
    private static readonly OpenScenes Scenes = new(Log);
    private static readonly Dictionary<nint, IDevice> StreamOwners = [];
    private static readonly Lock Gate = new();
    private static delegate* unmanaged<LogLevel, byte*, void> logger;

    [UnmanagedCallersOnly(EntryPoint = "testbed_log_to")]
    public static void LogTo(delegate* unmanaged<LogLevel, byte*, void> log) => logger = log;

    [UnmanagedCallersOnly(EntryPoint = "testbed_call")]
    public static int Invoke(nint target, byte* method, Call* call)
    {
        Span<char> name = stackalloc char[32];
        try
        {
            Dispatch(target, name[..Encoding.ASCII.GetChars(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(method), name)], ref *call);
            return 0;
        }
        catch (Exception error)
        {
            call->Return(error.Message);
            return -1;
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "testbed_activate")]
    public static int Activate(nint handle, int on, StreamFlags flags, long timeNs, nuint count)
    {
        try
        {
            var stream = StreamOf(handle);
            return on != 0 ? stream.Activate(flags, timeNs, int.CreateSaturating(count)) : stream.Stream.Deactivate(flags, timeNs);
        }
        catch (Exception error)
        {
            return Failed(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "testbed_read")]
    public static int Read(nint handle, nint* buffers, nuint count, StreamFlags* flags, long* timeNs, long timeoutUs)
    {
        try
        {
            var stream = StreamOf(handle);
            return stream.Read(new(buffers, stream.Stream.ChannelCount), int.CreateSaturating(count), ref *flags, ref *timeNs, timeoutUs);
        }
        catch (Exception error)
        {
            return Failed(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "testbed_write")]
    public static int Write(nint handle, nint* buffers, nuint count, StreamFlags* flags, long timeNs, long timeoutUs)
    {
        try
        {
            var stream = StreamOf(handle);
            return stream.Write(new(buffers, stream.Stream.ChannelCount), int.CreateSaturating(count), ref *flags, timeNs, timeoutUs);
        }
        catch (Exception error)
        {
            return Failed(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "testbed_status")]
    public static int ReadStatus(nint handle, nuint* mask, StreamFlags* flags, long* timeNs, long timeoutUs)
    {
        try
        {
            ulong channels = *mask;
            var result = StreamOf(handle).Stream.ReadStatus(ref channels, ref *flags, ref *timeNs, timeoutUs);
            *mask = (nuint)channels;
            return result;
        }
        catch (Exception error)
        {
            return Failed(error);
        }
    }

    private static void Dispatch(nint target, ReadOnlySpan<char> method, ref Call call)
    {
        switch (target == 0 ? null : GCHandle.FromIntPtr(target).Target)
        {
            case null when method is "find":
                call.Return(Scenes.Find(call.Args));
                break;
            case null:
                call.Return(NewHandle(Scenes.Open(call.Args)));
                break;
            case { } when method is "close":
                Close(target);
                break;
            case IDevice device when method is "setupStream":
                call.Return(SetUpStream(device, call));
                break;
            case IDevice device:
                DeviceCalls.Dispatch(device, method, ref call);
                break;
            case FormattedStream stream when method is "getStreamMTU":
                call.Return(stream.Stream.Mtu);
                break;
            case FormattedStream stream:
                call.Return(stream.Stream.LastError);
                break;
        }
    }

    private static long SetUpStream(IDevice device, Call call)
    {
        int[] channels = [.. call.Text.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(text => int.Parse(text, CultureInfo.InvariantCulture))];
        var handle = NewHandle(new FormattedStream(device, call.Direction, call.Name, channels) { TimesItsStart = call.Integer != 0 });
        lock (Gate)
        {
            StreamOwners.Add((nint)handle, device);
        }

        return handle;
    }

    // Closing a device also frees the streams that its caller left open.
    private static void Close(nint target)
    {
        var handle = GCHandle.FromIntPtr(target);
        lock (Gate)
        {
            if (handle.Target is IDevice device)
            {
                StreamOwners.Where(entry => entry.Value == device).ToList().ForEach(entry => Close(entry.Key));
                Scenes.Close(device);
            }
            else
            {
                StreamOwners.Remove(target);
                StreamOf(target).Dispose();
            }

            handle.Free();
        }

        // Left to itself the collector would let closed scenes pile up to its budget, which looks like a leak to the host program.
        if (Scenes.Count == 0)
        {
            GC.Collect();
        }
    }

    private static long NewHandle(object target) => GCHandle.ToIntPtr(GCHandle.Alloc(target));

    private static FormattedStream StreamOf(nint handle) => (FormattedStream)GCHandle.FromIntPtr(handle).Target!;

    private static int Failed(Exception error)
    {
        Log(LogLevel.Error, $"testbed: {error.Message}");
        return StreamError.Failed;
    }

    private static void Log(LogLevel level, string line)
    {
        fixed (byte* text = Encoding.UTF8.GetBytes(line + '\0'))
        {
            if (logger != null)
            {
                logger(level, text);
            }
        }
    }
}
