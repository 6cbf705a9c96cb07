using System.Text;
using Testbed.Captures.Npy;
using Testbed.Emulator;
using Testbed.Experiments;
using Testbed.Text;

namespace Testbed.Control.Tests.Experiments;

public sealed class ExperimentTests
{
    private const string Clean = """
        name = "Zürich"
        frames = 10

        [radio]
        frequency = 2.4e9

        [[receiver]]
        antennas = 2

        [[user]]
        antennas = 2
        snr_db = -2.5

        [learner]
        algorithm = "mxl-eig"
        """;

    [Theory]
    [InlineData("2.4GHz")]
    [InlineData("2400 MHz")]
    [InlineData("2400 mhz")]
    [InlineData("2.4e9")]
    [InlineData(" 2_400_000 kHz ")]
    [InlineData("2.4G")]
    public void A_frequency_reads_the_same_however_it_is_typed(string text) => Assert.Equal(2.4e9, Quantity.Parse(text, Unit.Hertz, "f"));

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public void A_byte_order_mark_CRLF_and_capitals_give_the_clean_result(string encoding)
    {
        using var folder = new TempFolder();
        var typed = Clean.ReplaceLineEndings("\r\n").Replace("[radio]", "[RADIO]").Replace("algorithm = \"mxl-eig\"", "ALGORITHM = \"MXL-EIG\"").Replace("2.4e9", "'2400 MHz'");
        File.WriteAllText(folder["typed.toml"], typed, Encoding.GetEncoding(encoding));

        Assert.Equal(Resolve(Clean), Resolve(ExperimentDocument.Load(folder["typed.toml"])));
    }

    [Theory]
    [InlineData(@"""data\two.npy""")]
    [InlineData(@""".\data\two.npy""")]
    [InlineData(@"""data\\two.npy""")]
    [InlineData(@"'data\two.npy'")]
    public void A_Windows_path_is_found_beside_the_experiment(string path)
    {
        using var folder = new TempFolder();
        Directory.CreateDirectory(folder["data"]);
        NpyWriter.Write(folder["data/two.npy"], [2, 2], [1, 0, 0, 1]);

        var resolved = Resolve(ExperimentDocument.Load(folder.Write("e.toml", $"{Clean}\n[emulator]\nchannel_file = {path}\n")));

        Assert.Contains($"channel_file = \"{folder["data/two.npy"]}\"", resolved, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("snr_db = -2.5", "snr_bd = -2.5", "e.toml:12: user.0.snr_bd is not a known key. Did you mean user.0.snr_db?")]
    [InlineData("[learner]", "[lerner]", "e.toml:14: lerner is not a known key. Did you mean learner?")]
    [InlineData("frames = 10", "algorithm = 'iwf'", "e.toml:2: algorithm is not a known key. Did you mean learner.algorithm?")]
    [InlineData("[[receiver]]", "[[reciever]]", "e.toml:7: reciever is not a known key. Did you mean receiver?")]
    [InlineData("-2.5", "nan", "e.toml:12: user.0.snr_db is NaN or infinite")]
    [InlineData("-2.5", "-2,5", "e.toml:12: this is not valid TOML")]
    [InlineData("2.4e9", "'2,4 GHz'", "e.toml:5: radio.frequency: the comma")]
    [InlineData("2.4e9", "2.4", "e.toml:5: radio.frequency is 2.4 Hz, and must be from")]
    [InlineData("2.4e9", "'2.4 ms'", "is not a frequency")]
    [InlineData("frames = 10", "frames = 10\nFRAMES = 11", "e.toml:3: frames is already given at e.toml:2")]
    [InlineData("frames = 10", "frames = 1.5", "must be a whole number")]
    [InlineData("mxl-eig", "mxl-eigen", "Choose from: mxl")]
    public void A_mistake_in_the_file_is_named_with_its_line(string from, string to, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Resolve(Clean.Replace(from, to))).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("--set learner.algoritm=iwf: learner.algoritm is not a known key. Did you mean learner.algorithm?", "learner.algoritm=iwf")]
    [InlineData("there are 1 [[user]] tables", "user.3.snr_db=5")]
    [InlineData("write KEY=VALUE", "frames")]
    [InlineData("gives too few samples: 52 per estimate, where 64 receive antennas need at least 66", "receiver.antennas=64", "frame.data_symbols=1")]
    [InlineData("must be from 1 to 256", "receiver.antennas=100000")]
    [InlineData("must be from 1 to 256", "user.count=1e9")]
    [InlineData("past the limit of 1024", "user.count=256", "user.antennas=8")]
    [InlineData("that is 3270 symbols, but this one has 4128", "user.count=256", "user.antennas=4", "frame.pilots=4")]
    [InlineData("5120 samples in a symbol that is", "frame.data_symbols=100000", "frame.fft_size=4096")]
    [InlineData("past limits.max_frequency", "limits.max_frequency=2.4GHz")]
    [InlineData("above limits.max_tx_gain_db", "limits.max_tx_gain_db=40", "user.gain_db=41")]
    [InlineData("above limits.max_power_dbfs", "limits.max_power_dbfs=-20")]
    [InlineData("Each user needs a device of its own", "user.count=2", "user.device=driver=uhd")]
    [InlineData("channels lists 1", "user.channels=[1]")]
    public void A_bad_setting_is_refused_with_its_cause(string message, params string[] settings) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Resolve(Clean, settings)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData(Limits.Users)]
    [InlineData(Limits.TransmitAntennas / Limits.AntennasPerUser)]
    public void The_limits_on_antennas_and_users_hold_together(int users)
    {
        string[] settings = [$"receiver.antennas={Limits.ReceiveAntennas}", $"user.count={users}", $"user.antennas={Limits.TransmitAntennas / users}"];

        var plan = Experiment.Read(ExperimentDocument.Parse(Clean, "e.toml", settings)).Plan(1e6);

        Assert.Equal((Limits.ReceiveAntennas, Limits.TransmitAntennas), (plan.ReceiveAntennas, plan.TransmitAntennas));
    }

    [Fact]
    public void Settings_reach_one_table_or_all_and_a_count_gives_several_users()
    {
        var text = Clean.Replace("[learner]", "[[user]]\nname = 'far'\ncount = 2\n\n[learner]");

        var users = Experiment.Read(ExperimentDocument.Parse(text, "e.toml", "user.gain_db=10", "user.1.gain_db=20 dB", "user.*.port=TX/RX")).Users;

        Assert.Equal([("user0", 10, 2), ("far0", 20, 1), ("far1", 20, 1)], users.Select(user => (user.Name, (int)user.GainDb!, user.Antennas)));
        Assert.All(users, user => Assert.Equal("TX/RX", user.Port));
    }

    [Fact]
    public void The_resolved_experiment_resolves_to_itself()
    {
        var once = Resolve(Clean, "user.name=a \"b\" \\ =1+1", "emulator.faults=['packet-loss', 'spur']", "radio.lead_time=500us", "user.channels=[1,0]");

        Assert.Equal(once, Resolve(once));
        Assert.Contains("lead_time", once, StringComparison.Ordinal);
    }

    private static string Resolve(string text, params string[] settings) => Resolve(ExperimentDocument.Parse(text, "e.toml", settings));

    private static string Resolve(ExperimentDocument document)
    {
        _ = new EmulatedRadios(document);
        document.RejectUnknownKeys();
        return document.ToResolvedToml();
    }
}
