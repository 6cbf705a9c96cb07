using Testbed.Dsp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Interference;
using Testbed.Emulator.Propagation;
using Testbed.Experiments;
using Testbed.Experiments.Toml;
using Testbed.Text;

namespace Testbed.Emulator.Scenes;

/// <summary>Reads [emulator] and the nodes' emulator keys, and draws from the seed what they leave open.</summary>
internal sealed class SceneReader
{
    private const double CrystalError = 2e-6;
    private const double MaxError = 5e-4;
    private const double MaxDelaySamples = 1e5;

    private static readonly string[] Profiles = [.. RadioProfile.All.Select(profile => profile.Name)];

    private readonly Experiment experiment;
    private readonly RadioOptions radio;
    private readonly Section table;
    private readonly IReadOnlyList<Section> receiverTables;
    private readonly IReadOnlyList<Section> userTables;
    private readonly string profileName;
    private readonly double? maxCfoHz;
    private readonly double? wanderPpb;
    private readonly double? phaseNoiseDegrees;
    private readonly double noiseSpreadDb;
    private readonly long hardwareSeed;
    private readonly bool? recalibrates;
    private readonly double? commonSnrDb;

    public SceneReader(Section root, Experiment experiment, bool isCalibrating)
    {
        this.experiment = experiment;
        radio = experiment.Radio;
        table = root.Table("emulator");
        receiverTables = root.Tables("receiver");
        userTables = root.Tables("user");
        profileName = table.Choice("profile", "ideal", Profiles);
        maxCfoHz = table.OptionalNumber("max_cfo_hz", 0, MaxError * radio.FrequencyHz, Unit.Hertz);
        wanderPpb = table.OptionalNumber("wander_ppb", 0, 1000);
        phaseNoiseDegrees = table.OptionalNumber("phase_noise_deg", 0, 10);
        noiseSpreadDb = table.Number("noise_spread_db", 0, 0, 40, Unit.Decibels);
        hardwareSeed = table.Given.ContainsKey("hardware_seed") ? table.Seed("hardware_seed", 0) : experiment.Seed;
        recalibrates = table.Given.ContainsKey("recalibrates") ? table.Flag("recalibrates", false) : null;
        var calibrationSnrDb = table.OptionalNumber("calibration_snr_db", -200, 100, Unit.Decibels);
        commonSnrDb = isCalibrating ? calibrationSnrDb : null;
    }

    public Scene Read()
    {
        var plan = experiment.Plan(radio.SampleRateHz);
        var channels = new ChannelReader(table, experiment);
        var maxDelay = table.Number("max_delay_samples", 100, 0, MaxDelaySamples);
        List<SceneUser> users = [.. experiment.Users.Select((node, index) => ReadUser(node, index, channels, maxDelay))];

        var interferers = InterfererReader.Read(table, experiment);

        // The noise floor is what leaves the sum of noise, interferers and users at the wanted level.
        var occupancy = (double)plan.ActiveSubcarriers / plan.FftSize;
        var usersLevel = occupancy * users.Sum(user => user.Snr * user.Channel.MeanPower);
        var receivedPower = Decibels.ToPower(table.Number("received_dbfs", -20, -100, 40, Unit.Decibels));
        var noisePower = receivedPower / (1 + usersLevel + interferers.Sum(interferer => interferer.Level));
        SceneDevice[] devices = [.. experiment.Nodes.GroupBy(node => node.DeviceName)
            .Select((nodes, index) => ReadDevice([.. nodes], index, users))];
        if (recalibrates == true && devices.All(device => device.Profile.IsIdeal))
        {
            table.Warn("recalibrates", "has no effect on ideal radios. Set emulator.profile to b210 or limesdr.");
        }

        if (commonSnrDb is not null && table.Flag("module", false))
        {
            table.Warn("calibration_snr_db", "has no effect with emulator.module. Set user.snr_db for the calibration.");
        }

        return new(experiment.Seed, radio.FrequencyHz, radio.SampleRateHz, devices)
        {
            Users = [.. users.Select(
                user => user with { Amplitude = Math.Sqrt(user.Snr * noisePower * occupancy / Decibels.ToPower(user.Node.PowerDbfs)) })],
            Interferers = interferers,
            Transient = StartTransient.Read(table),
            FrameSamples = plan.BurstSamples,
            FrameSlackSamples = plan.SymbolSamples,
            SubcarrierSpacingHz = radio.SampleRateHz / plan.FftSize,
            HardwareSeed = hardwareSeed,
            NoisePower = noisePower,
            NoiseCorrelation = table.Number("noise_correlation", 0, 0, 0.99),
            Cabling = Enum.Parse<Cabling>(table.Choice("cabling", "air", "air", "splitter", "loopback", "terminated"), ignoreCase: true),
            Faults = Fault.ParseAll(table.OptionalTexts("faults") ?? [], devices, table.Where("faults")),
            BufferSeconds = table.Number("buffer_time", Scene.DefaultBufferSeconds, 0.005, 10, Unit.Seconds),
            ThroughModule = table.Flag("module", false),
            MasterClockHz = table.OptionalNumber("master_clock_rate", 1e5, 5e8, Unit.Hertz),
        };
    }

    private SceneUser ReadUser(Node node, int index, ChannelReader channels, double maxDelay)
    {
        var own = userTables[node.TableIndex];
        var snrDb = own.Number("snr_db", 0, -200, 100, Unit.Decibels);
        var delay = own.OptionalNumber("delay_samples", 0, MaxDelaySamples)
            ?? (maxDelay * new SeededRandom(experiment.Seed, "delay", index).NextDouble());
        return new(node, channels.For(index, own, snrDb), Decibels.ToPower(commonSnrDb ?? snrDb), delay / radio.SampleRateHz);
    }

    private SceneDevice ReadDevice(Node[] nodes, int index, List<SceneUser> users)
    {
        var receiver = nodes.FirstOrDefault(experiment.Receivers.Contains);
        var user = users.Find(user => nodes.Contains(user.Node));
        var own = receiver is null ? userTables[user!.Node.TableIndex] : receiverTables[receiver.TableIndex];
        var name = own.OptionalChoice("profile", Profiles) ?? profileName;
        var profile = RadioProfile.All.Single(profile => profile.Name == name);
        profile = profile with { Recalibrates = !profile.IsIdeal && (recalibrates ?? profile.Recalibrates) };
        var channels = Math.Max(profile.IsIdeal ? 1 : 2, nodes.Max(node => node.Channels.Max()) + 1);
        var device = new SceneDevice(
            index,
            [.. nodes.Select(node => node.Name)],
            profile with { PhaseNoiseDegrees = phaseNoiseDegrees ?? profile.PhaseNoiseDegrees },
            channels)
        {
            Serial = Scene.SerialOf(profile, hardwareSeed, index),
            Receiver = receiver,
            User = user?.Node,
            FirstRow = experiment.Receivers.TakeWhile(other => other != receiver).Sum(other => other.Antennas),
            DelaySeconds = user?.DelaySeconds ?? 0,
            NoiseShares = DrawNoiseShares(channels, index),
        };
        if (receiver is null)
        {
            return WithOscillator(device, own);
        }

        if (user is not null
            && Array.Find(["cfo_hz", "drift_ppm", "profile"], userTables[user.Node.TableIndex].Given.ContainsKey) is { } key)
        {
            throw userTables[user.Node.TableIndex].Error(
                key, $"cannot be set: the user is on the device of receiver \"{receiver.Name}\". Remove it.");
        }

        if (!own.Flag("free_running", false))
        {
            return device;
        }

        if (index == 0)
        {
            throw own.Error(
                "free_running", "cannot be set on the first receiver, which is the reference for all offsets. Set it on another.");
        }

        return WithOscillator(device, own);
    }

    private SceneDevice WithOscillator(SceneDevice device, Section own)
    {
        var maxHz = MaxError * radio.FrequencyHz;
        var cfoHz = own.OptionalNumber("cfo_hz", -maxHz, maxHz, Unit.Hertz);
        var driftPpm = own.OptionalNumber("drift_ppm", -MaxError * 1e6, MaxError * 1e6);
        var crystalHz = CrystalError * radio.FrequencyHz;
        var spreadHz = maxCfoHz ?? (device.Profile.IsIdeal ? Math.Min(crystalHz, 0.005 * radio.SampleRateHz) : crystalHz);
        var error = (cfoHz ?? (spreadHz * new SeededRandom(hardwareSeed, "cfo", device.Index).NextDouble(-1, 1))) / radio.FrequencyHz;
        return device with
        {
            CarrierError = error,
            SamplingError = (driftPpm * 1e-6) ?? (device.Profile.IsIdeal ? 0 : error),
            Wander = (wanderPpb ?? device.Profile.WanderPpb) * 1e-9,
            KeepsCarrierError = cfoHz is not null,
            KeepsSamplingError = cfoHz is not null || driftPpm is not null,
        };
    }

    private double[] DrawNoiseShares(int channels, int index)
    {
        var random = new SeededRandom(hardwareSeed, "noise figures", index);
        double[] powers = [.. Enumerable.Range(0, channels).Select(_ => Decibels.ToPower(noiseSpreadDb * random.NextDouble()))];
        return [.. powers.Select(power => power / powers.Average())];
    }
}
