using System.Numerics;
using Testbed.Captures.Arrays;

namespace Testbed.Captures.Channels;

/// <summary>Picks a file's array, works out its axes, and brings its values into the order of a <see cref="ChannelFile"/>.</summary>
internal sealed class ChannelFileReader
{
    private readonly ChannelFileOptions options;
    private readonly ChannelAntennas antennas;
    private readonly Action<string> warn;
    private readonly ArrayFile file;
    private readonly StoredArray array;

    public ChannelFileReader(ChannelFileOptions options, ChannelAntennas antennas, Action<string> warn)
    {
        this.options = options;
        this.antennas = antennas;
        this.warn = warn;
        file = ArrayFile.Open(options.Path);
        array = file.Choose(options.Variable, options.Names.Variable, warn);
    }

    private string Name => file.NameOf(array);

    public ChannelFile Read()
    {
        var stored = file.Read(array);
        var axes = options.Axes is null ? DefaultAxes() : NamedAxes(options.Axes);
        RequireAntennas(axes);
        stored.RequireFinite(Name);
        var values = Arrange(stored.Values, axes);
        if (options.Normalize)
        {
            Normalize(values);
        }

        return new(values, (int)axes.Length(Axis.Tone), (int)axes.Rows, antennas.Users) { Name = Name, Options = options };
    }

    private static Complex[] Arrange(Complex[] stored, ChannelAxes axes)
    {
        Axis[] order = [Axis.Time, Axis.Tone, Axis.Rx, Axis.User, Axis.Tx];
        int[] lengths = [.. order.Select(axis => (int)axes.Length(axis))];
        int[] strides = [.. order.Select(axes.Stride)];
        var imaginaryStride = axes.Stride(Axis.ReIm);
        var values = new Complex[stored.Length / axes.Length(Axis.ReIm)];
        for (var index = 0; index < values.Length; index++)
        {
            var from = 0;
            var rest = index;
            for (var axis = order.Length - 1; axis >= 0; axis--)
            {
                from += rest % lengths[axis] * strides[axis];
                rest /= lengths[axis];
            }

            values[index] = imaginaryStride == 0 ? stored[from] : new(stored[from].Real, stored[from + imaginaryStride].Real);
        }

        return values;
    }

    private ChannelAxes DefaultAxes()
    {
        var axes = ChannelAxes.Default(array.Shape)
            ?? throw Refusal(
                "With no axes named, a channel is [receive, transmit], [time, receive, transmit] or [time, tone, receive, transmit].");
        var matlabOrder = new ChannelAxes([.. new[] { Axis.Rx, Axis.Tx, Axis.Time, Axis.Tone }.Take(array.Shape.Length)], array.Shape);
        if (array.IsFromMatlab && array.Shape.Length > 2 && axes.Has(antennas) && matlabOrder.Has(antennas))
        {
            warn(
                $"{Name} has shape {array.ShapeText} and is read as {axes}. It would also fit {matlabOrder}. "
                + $"Say which with {options.Names.Axes}.");
        }

        return axes;
    }

    private ChannelAxes NamedAxes(string text)
    {
        var names = ChannelAxes.ParseNames(text, options.Names.Axes);
        var droppedAxes = array.IsFromMatlab ? Math.Max(0, names.Length - array.Shape.Length) : 0;
        var axes = new ChannelAxes(names, [.. array.Shape, .. Enumerable.Repeat(1L, droppedAxes)]);
        if (axes.Misfit(array) is { } misfit)
        {
            throw Refusal($"That does not fit {options.Names.AxesSetting(axes)}: {misfit}.");
        }

        return axes;
    }

    private void RequireAntennas(ChannelAxes axes)
    {
        var users = string.Join(',', antennas.Users);
        if (!axes.IsWithinLimits)
        {
            throw Refusal(
                $"Read as {axes}, that is above the limit of {Limits.ReceiveAntennas} receive antennas, "
                + $"{Limits.TransmitAntennas} transmit antennas and {Limits.FftSize} tones.");
        }

        if (!axes.Has(antennas))
        {
            var receivers = antennas.Receive is { } count ? $"the receivers have {count} antennas and " : "";
            throw Refusal(
                $"Read as {axes}, it has {axes.Rows} receive and {axes.Columns} transmit antennas, "
                + $"but {receivers}the users' antennas ({users}) add up to {antennas.Transmit}.");
        }

        if (!axes.HasUsersOf(antennas))
        {
            warn(
                $"{Name} has {axes.Length(Axis.User)} users of {axes.Length(Axis.Tx)} antennas, but its columns are dealt in "
                + $"order as {users}.");
        }
    }

    private InputException Refusal(string problem)
    {
        string[] settings = [.. ChannelAxes.Suggest(array, antennas).Select(options.Names.AxesSetting)];
        var remedy = settings.Length > 0
            ? $"It would fit with {string.Join(" or ", settings)}"
            : "No order of its axes fits. Change the antenna counts or the file.";
        return new($"{Name} has shape {array.ShapeText}. {problem} {remedy}");
    }

    private void Normalize(Complex[] values)
    {
        // Dividing by the peak first keeps the squares within range.
        var peak = values.Max(value => value.Magnitude);
        if (peak == 0)
        {
            throw new InputException($"{Name} holds only zeros, so it cannot be normalised. Check that it is the right array.");
        }

        var rms = peak * Math.Sqrt(values.Average(value => Math.Pow(value.Magnitude / peak, 2)));
        for (var index = 0; index < values.Length; index++)
        {
            values[index] /= rms;
        }
    }
}
