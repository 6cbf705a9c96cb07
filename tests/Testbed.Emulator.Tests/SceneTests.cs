using System.Numerics;
using Testbed.Captures.Npy;
using Testbed.Emulator.Tests.Rig;
using Testbed.Experiments;
using static Testbed.Emulator.Tests.Rig.Signals;

namespace Testbed.Emulator.Tests;

public class SceneTests
{
    [Theory]
    [InlineData("lab-usrp", 4)]
    [InlineData("pedestrian", 11)]
    public void The_reference_experiments_make_scenes_even_when_they_name_real_radios(string name, int devices) =>
        Assert.Equal(devices, new Bench(ExperimentDocument.Load(Repository.Data($"experiments/{name}.toml"))).Scene.Devices.Count);

    [Fact]
    public void Offsets_and_delays_that_are_not_given_fill_the_stated_range()
    {
        var bench = new Bench("user.count=200", "emulator.max_cfo_hz=5 kHz", "emulator.max_delay_samples=100");

        var (offsets, delays) = (bench.Experiment.Users.Select(user => bench.Truth.CfoHz(user.Name)).ToList(), bench.Experiment.Users.Select(user => bench.Truth.DelaySamples(user.Name)).ToList());

        Assert.InRange(offsets.Min(), -5000, -4700);
        Assert.InRange(offsets.Max(), 4700, 5000);
        Assert.InRange(delays.Min(), 0, 4);
        Assert.InRange(delays.Max(), 96, 100);
    }

    [Theory]
    [InlineData(1, -30, 0)]
    [InlineData(20, -10, 0)]
    [InlineData(20, 70, 30)]
    public void All_users_together_arrive_near_minus_twenty_dBFS(int count, double snrDb, double pathLossDb)
    {
        var bench = new Bench("receiver.antennas=8", $"user.count={count}", $"user.snr_db={snrDb}", $"user.path_loss_db={pathLossDb}");
        var receiver = bench.Start("rx0");
        var time = receiver.Soon;

        foreach (var (index, user) in bench.Experiment.Users.Index())
        {
            bench.Start(user.Name).Send(Noise(2000, seed: (ulong)index), bench.OnClockOf(user.Name, time));
        }

        Assert.Equal(-20, PowerDb(receiver.Capture(time, 2000).All), 0.6);
    }

    [Fact]
    public void Path_loss_comes_off_the_signal_to_noise_ratio() =>
        AssertClose(new Bench("user.snr_db=3").Channel()[1, 1], new Bench("user.snr_db=23", "user.path_loss_db=20").Channel()[1, 1], 1e-12);

    [Theory]
    [InlineData("has shape [2, 3]. Read as rx,tx, it has 2 receive and 3 transmit antennas, but the receivers have 2 antennas", 2, 3)]
    [InlineData("has shape [4]", 4)]
    [InlineData("It would fit with emulator.channel_axes = \"rx,tx,time\"", 2, 2, 9)]
    public void A_channel_file_of_the_wrong_shape_is_refused_with_both_shapes(string message, params int[] shape)
    {
        using var folder = new TempFolder();
        NpyWriter.Write(folder["h.npy"], shape, new Complex[shape.Aggregate(1, (a, b) => a * b)]);

        Assert.Contains(message, Assert.Throws<InputException>(() => new Bench($"emulator.channel_file={folder["h.npy"]}")).Message);
    }

    [Theory]
    [InlineData("there is no channel_file", "emulator.channel=file")]
    [InlineData("needs a speed", "emulator.fading=jakes")]
    [InlineData("past the limit of 2000 Hz", "emulator.speed_mps=300")]
    [InlineData("Choose from: ideal, b210, limesdr", "emulator.profile=usrp")]
    [InlineData("speed_mps", "emulator.sped_mps=1")]
    [InlineData("has no fault \"gremlin\". Choose from: untimed-start-refused", "emulator.faults=gremlin")]
    [InlineData("names no node \"desk\". Choose from: rx0, user0", "emulator.faults=spur@desk")]
    [InlineData("rate must be a number from 0 to 1", "emulator.faults=packet-loss:rate=2")]
    [InlineData("unplug has no option \"rate\". Choose from: at, frame", "emulator.faults=unplug:rate=1")]
    [InlineData("gives rx0 more than one packet-loss", "emulator.faults=packet-loss:at=1:for=1;packet-loss@rx0:at=5")]
    [InlineData("gives user0 more than one clock-jump", "emulator.faults=clock-jump:frame=5;clock-jump:frame=50")]
    [InlineData("the channels are 0 to 1", "emulator.faults=dead-channel:channel=2")]
    [InlineData("is on the device of receiver \"rx0\"", "user.shares=rx0", "user.cfo_hz=5")]
    [InlineData("the reference for all offsets", "receiver.free_running=true")]
    public void A_bad_emulator_key_is_refused_with_its_remedy(string message, params string[] settings) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => new Bench(settings)).Message);
}
