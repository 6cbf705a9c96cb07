using Testbed.Air.Interference;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Radio;
using Testbed.Radio.Pipeline;
using Testbed.Results;

namespace Testbed.Control.Room;

/// <summary>Listens on one carrier after another with a rig's first receiver. Nothing is transmitted.</summary>
internal sealed class CarrierSurvey(Experiment experiment, RadioRig rig, CancellationToken cancel)
{
    private const double SettlingSeconds = 0.02;
    private const double MaxClippedShare = 0.005;

    /// <summary>
    /// A level this far above the quietest carrier's floor is another signal, and not the radio's gain changing with frequency.
    /// </summary>
    private const double BusyAboveDb = 6;

    private readonly List<(double FrequencyHz, AirMeter Meter, AirReading Reading)> heard = [];

    private RigDevice Device => rig.Receivers[0];

    /// <summary>Tunes to a carrier, and so refuses one that the radio cannot reach.</summary>
    public void Tune(double frequencyHz) =>
        Device.Configure(
            Device.Wanted(experiment.Radio with { FrequencyHz = frequencyHz, SampleRateHz = rig.SampleRateHz }), experiment.Limits);

    public void Listen(double frequencyHz, double seconds)
    {
        Tune(frequencyHz);
        var antennas = Device.Receiver!.Antennas;
        var meter = new AirMeter(antennas, rig.SampleRateHz);
        rig.Start(cancel);
        try
        {
            var now = Device.Radio.ReadClock();
            using var array = new ReceiveArray([(Device.Radio, antennas)], rig.SampleRateHz, cancel);
            array.SkipTo(now + 1);
            var start = array.Latest + (long)(SettlingSeconds * rig.SampleRateHz);
            AirListener.Listen(array, antennas, start, AirListener.ChunksIn(seconds, rig.SampleRateHz), meter);
        }
        finally
        {
            rig.Stop(_ => true);
        }

        if (meter.Chunks == 0)
        {
            throw new RadioException($"{Device.Name}: all samples at {frequencyHz / 1e6:0.###} MHz were lost. Lower radio.sample_rate.");
        }

        heard.Add((frequencyHz, meter, meter.Read()));
    }

    /// <summary>The carriers listened to so far.</summary>
    public SurveyCarrier[] Results()
    {
        var quietestDbfs = heard.Select(carrier => carrier.Reading.FloorDbfs).DefaultIfEmpty().Min();
        return [.. heard.Select(carrier => Describe(carrier.FrequencyHz, carrier.Meter, carrier.Reading, quietestDbfs))];
    }

    private static SurveyCarrier Describe(double frequencyHz, AirMeter meter, AirReading air, double quietestDbfs)
    {
        // What never pauses raises the floor itself.
        var isNeverQuiet = air.FloorDbfs > quietestDbfs + (BusyAboveDb / 2);
        var steadyShare = isNeverQuiet ? meter.ShareAbove(quietestDbfs + BusyAboveDb) : 0;
        return new(frequencyHz, air.MeanDbfs, air.FloorDbfs, Math.Max(air.Bursts?.TimeShare ?? 0, steadyShare))
        {
            BurstDbfs = air.FloorDbfs + air.Bursts?.LevelDb,
            SpurDb = air.Tone?.LevelDb,
            SpurOffsetHz = air.Tone?.OffsetHz,
            IsOverloaded = air.ClippedShare > MaxClippedShare,
        };
    }
}
