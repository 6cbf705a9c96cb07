using System.Numerics;
using System.Text.Json.Nodes;
using Serilog.Core;
using SoapySDRSharp;
using Testbed.Calibration.Profiles;
using Testbed.Emulator;
using Testbed.Emulator.Hardware;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Calibration.Tests;

/// <summary>How far stored values are from what the emulator injected: the worst of each kind over any number of calibrations.</summary>
internal sealed class Errors
{
    private const double ReceivedDbfs = -20;
    private const double SentDbfs = -18;
    private readonly SortedDictionary<string, List<double>> values = new(StringComparer.Ordinal);

    public static double Db(Complex amplitude) => 20 * Math.Log10(amplitude.Magnitude);

    public void Add(string name, double value) => (values[name] = values.GetValueOrDefault(name) ?? []).Add(value);

    /// <summary>Passes the profile's corrections through the injected mixers, and compares its responses with the injected chains.</summary>
    public void Add(Profile profile, JsonNode report, Truth truth)
    {
        var reader = new ProfileReader(profile, new CalibrationOptions { FrequenciesHz = [], MaxAgeHours = 1 }, Logger.None);
        var places = StoredJson.FromObject<CalibrationSummary>(report.AsObject()).Radios.Select(Place.Of).ToDictionary(place => place.Serial);
        var reference = truth.Chain("rx0", Direction.Rx, 0);
        foreach (var entry in profile.Entries)
        {
            var (kind, place, channel) = (entry.Key.Kind, places[entry.Key.Serial], entry.Key.Channel);
            var (receive, transmit) = (truth.Chain(place.Name, Direction.Rx, channel), truth.Chain(place.Name, Direction.Tx, channel));
            var (firstReceive, firstTransmit) = (truth.Chain(place.Name, Direction.Rx, 0), truth.Chain(place.Name, Direction.Tx, 0));
            if (kind == Kind.ReceiveImage)
            {
                AddMixer("rx", receive.Image, ReceivedDbfs, samples =>
                {
                    Mix(samples, receive.Image, receive.Dc);
                    reader.ReceiveMixer(place, channel).CorrectReceived(samples);
                });
            }
            else if (kind == Kind.TransmitImage)
            {
                AddMixer("tx", transmit.Image, SentDbfs, samples =>
                {
                    reader.TransmitMixer(place, channel).CorrectTransmitted(samples);
                    Mix(samples, transmit.Image, transmit.Dc);
                });
            }
            else if (kind == Kind.ReceiveChain)
            {
                AddResponse("chain", entry.Response!, receive.GainDb - reference.GainDb, receive.PhaseDegrees - firstReceive.PhaseDegrees, receive.DelaySamples - firstReceive.DelaySamples);
            }
            else if (kind == Kind.Reciprocity)
            {
                double Ratio(Func<ChainErrors, double> of) => of(receive) - of(transmit) - of(firstReceive) + of(firstTransmit);
                AddResponse("reciprocity", entry.Response!, Ratio(chain => chain.GainDb), Ratio(chain => chain.PhaseDegrees), Ratio(chain => chain.DelaySamples));
            }
        }
    }

    public void AtMost(string name, double limit) => Assert.True(values[name].Max() <= limit, $"{name} reaches {values[name].Max()}, past {limit}.");

    public void AtLeast(string name, double limit) => Assert.True(values[name].Min() >= limit, $"{name} falls to {values[name].Min()}, below {limit}.");

    public double Mean(string name) => values[name].Average();

    /// <summary>The limits that a calibration at 30 dB SNR must meet.</summary>
    public void RequireTargets()
    {
        foreach (var end in (string[])["rx", "tx"])
        {
            AtLeast($"{end} image before", -34);
            AtMost($"{end} image after", -55);
            AtMost($"{end} carrier after", -60);
        }

        AtMost("chain gain", 0.05);
        AtMost("chain phase", 0.5);
        AtMost("chain delay", 0.02);
    }

    public void Print() => TestContext.Current.TestOutputHelper!.WriteLine(
        string.Join('\n', values.Select(entry => $"{entry.Key}: least {entry.Value.Min():0.####}, mean {entry.Value.Average():0.####}, most {entry.Value.Max():0.####}")));

    private static void Mix(Iq[] samples, Complex image, Complex dc)
    {
        foreach (ref var sample in samples.AsSpan())
        {
            sample = (Iq)(sample + (image * Complex.Conjugate(sample)) + dc);
        }
    }

    /// <summary>Sends a tone through, and reads the image and the carrier against it.</summary>
    private void AddMixer(string end, Complex injectedImage, double levelDbfs, Action<Iq[]> path)
    {
        const int Length = 16;
        Iq[] samples = [.. Enumerable.Range(0, Length).Select(n => Iq.FromTurns((double)n / Length) * (float)Math.Pow(10, levelDbfs / 20))];
        path(samples);
        Complex Bin(int bin) => samples.Select((sample, n) => (Complex)sample * Iq.FromTurns((double)-bin * n / Length)).Aggregate(Complex.Add);
        Add($"{end} image before", Db(injectedImage));
        Add($"{end} image after", Db(Bin(-1) / Bin(1)));
        Add($"{end} carrier after", Db(Bin(0) / Bin(1)));
    }

    private void AddResponse(string name, Response stored, double gainDb, double phaseDegrees, double delaySamples)
    {
        Add($"{name} gain", Math.Abs(stored.GainDb.Value - gainDb));
        Add($"{name} phase", Math.Abs(Math.IEEERemainder(stored.PhaseDegrees!.Value.Value - phaseDegrees, 360)));
        Add($"{name} delay", Math.Abs(stored.DelaySamples.Value - delaySamples));
    }
}
