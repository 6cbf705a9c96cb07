using System.Numerics;
using Serilog;
using Testbed.Air;
using Testbed.Control.Rig;
using Testbed.Experiments;

namespace Testbed.Calibration.Profiles;

/// <summary>Turns a profile into corrections for radios as they are set up, and warns of what is stale or does not fit.</summary>
internal sealed class ProfileReader(Profile profile, CalibrationOptions options, ILogger log)
{
    private readonly HashSet<(string Radio, string Step)> warned = [];

    /// <summary>The entries that were applied, as interpolated.</summary>
    public List<Entry> Used { get; } = [];

    /// <param name="experiment">Says which channels of which radio each antenna is.</param>
    /// <param name="places">The radios, by name.</param>
    /// <param name="transmits">False for a replay, which can change nothing that was sent.</param>
    public Corrections Read(Experiment experiment, IReadOnlyDictionary<string, Place> places, bool transmits)
    {
        var nodes = transmits ? experiment.Nodes : experiment.Receivers;
        var serials = profile.Entries.Select(entry => entry.Key.Serial).ToHashSet();
        foreach (var place in nodes.Select(node => places[node.DeviceName]).Distinct().Where(place => !serials.Contains(place.Serial)))
        {
            log.Warning(
                "The calibration profile has nothing for {Radio} (serial {Serial}), so it runs uncorrected", place.Name, place.Serial);
        }

        var chains = Chains(experiment, places);
        ChainCorrection[] receive = [.. experiment.Receivers.SelectMany(
            node => node.Channels.Select(channel => ReceiveMixer(places[node.DeviceName], channel)))];
        ChainCorrection[] Transmit(Node user) => [.. user.Channels.Select(channel => TransmitMixer(places[user.DeviceName], channel))];
        return new(
            [.. receive.Zip(chains, (mixer, chain) => chain with { Dc = mixer.Dc, Image = mixer.Image })],
            transmits ? [.. experiment.Users.Select(Transmit)] : [])
        {
            Reciprocity = transmits && experiment.Frame.HasReversePilots ? Reciprocity(experiment, places) : null,
        };
    }

    /// <summary>The mixer gives y + b·conj(y) + dc, and adding −b times the conjugate cancels the image exactly.</summary>
    public ChainCorrection ReceiveMixer(Place place, int channel) =>
        new() { Dc = (Iq)Value(Kind.ReceiveDc, place, channel), Image = (Iq)(-Value(Kind.ReceiveImage, place, channel)) };

    /// <summary>The offset that cancels the leakage passes through the mixer, and so has an image too.</summary>
    public ChainCorrection TransmitMixer(Place place, int channel)
    {
        var image = Value(Kind.TransmitImage, place, channel);
        var leakage = Value(Kind.TransmitLeakage, place, channel);
        return new()
        {
            Image = (Iq)(-image),
            Dc = (Iq)((leakage - (image * Complex.Conjugate(leakage))) / (1 - Math.Pow(image.Magnitude, 2))),
        };
    }

    public Entry? Find(Kind kind, Place place, int channel)
    {
        var key = place.Key(kind, channel);
        var entry = profile.Find(key, place.FrequencyHz, options.MaxGapHz);
        if (entry is not null)
        {
            Used.Add(entry);
            if ((DateTime.UtcNow - entry.Measured).TotalHours is var hours && hours > options.MaxAgeHours
                && warned.Add((place.Name, kind.Step)))
            {
                log.Warning("{Radio}: the {Step} calibration is stale: {Hours:0.#} hours old, past calibration.max_age_hours. "
                    + "It is applied all the same", place.Name, kind.Step, hours);
            }
        }
        else if (profile.Of(key).MinBy(other => Math.Abs(other.FrequencyHz - place.FrequencyHz)) is { } nearest
            && warned.Add((place.Name, kind.Step)))
        {
            log.Warning(
                "{Radio}: the {Step} calibration was made for other settings ({Then} MHz, {Old}; now {Now} MHz, "
                + "{New}), so it is not applied",
                place.Name, kind.Step, nearest.FrequencyHz / 1e6, nearest.Key.Settings, place.FrequencyHz / 1e6, key.Settings);
        }

        return entry;
    }

    private Complex Value(Kind kind, Place place, int channel) => Find(kind, place, channel)?.Value?.Value ?? 0;

    /// <summary>A device's responses. They are relative to each other, so they count only if all were measured together.</summary>
    private Entry[]? Together(Kind kind, Place place, Node node)
    {
        Entry[] found = [.. node.Channels.Select(channel => Find(kind, place, channel)).OfType<Entry>()];
        if (found.Length == node.Antennas && found.All(entry => entry.Measured == found[0].Measured))
        {
            return found;
        }

        if (found.Length > 0)
        {
            log.Warning(
                "{Radio}: the {Step} calibration did not measure these channels together, so it is not applied",
                place.Name,
                kind.Step);
            Used.RemoveAll(found.Contains);
        }

        return null;
    }

    // The loop measures each device's mean delay itself, so only the differences within a device are taken out.
    private IEnumerable<ChainCorrection> Chains(Experiment experiment, IReadOnlyDictionary<string, Place> places)
    {
        Entry[]?[] devices = [.. experiment.Receivers.Select(node => Together(Kind.ReceiveChain, places[node.DeviceName], node))];
        var shareReference = devices.All(entries => entries?[0].Measured == devices[0]?[0].Measured);
        return devices.Zip(experiment.Receivers).SelectMany(device => device.First is not { } entries
            ? Enumerable.Repeat(ChainCorrection.None, device.Second.Antennas)
            : Ratios(entries, shareReference ? 0 : entries[0].Response!.GainDb.Value, 1).Select(ratio => new ChainCorrection
            {
                Gain = (Iq)Complex.FromPolarCoordinates(1 / ratio.Gain, -ratio.PhaseRadians ?? 0),
                DelaySamples = ratio.DelaySamples,
            }));
    }

    private ChainRatio[]? Reciprocity(Experiment experiment, IReadOnlyDictionary<string, Place> places)
    {
        // The profile holds receive over transmit, and a user's uplink chain is the one that transmits.
        var nodes = experiment.Receivers.Select(node => (Node: node, Sign: 1)).Concat(
            experiment.Users.Select(node => (Node: node, Sign: -1)))
            .Select(end => (end.Node, end.Sign, Entries: Together(Kind.Reciprocity, places[end.Node.DeviceName], end.Node))).ToList();
        return nodes.TrueForAll(end => end.Entries is null)
            ? null
            : [.. nodes.SelectMany(
                end => end.Entries is null ? Enumerable.Repeat(ChainRatio.Unknown, end.Node.Antennas) : Ratios(end.Entries, 0, end.Sign))];
    }

    private static IEnumerable<ChainRatio> Ratios(Entry[] entries, double referenceDb, int sign)
    {
        Response[] responses = [.. entries.Select(entry => entry.Response!)];
        var meanDelay = responses.Average(response => response.DelaySamples.Value);
        var phasesLast = responses.All(response => response.PhaseDegrees is not null);
        return responses.Select(response => new ChainRatio(
            Decibels.ToAmplitude(sign * (response.GainDb.Value - referenceDb)),
            phasesLast ? sign * double.DegreesToRadians(response.PhaseDegrees!.Value.Value) : null,
            sign * (response.DelaySamples.Value - meanDelay)));
    }
}
