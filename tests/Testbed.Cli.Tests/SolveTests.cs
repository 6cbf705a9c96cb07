using System.Numerics;
using Testbed.Captures.Npy;

namespace Testbed.Cli.Tests;

public sealed class SolveTests : IDisposable
{
    private readonly TempFolder folder = new();

    public SolveTests() => NpyWriter.Write(Diagonal, [2, 2], [2, 0, 0, Complex.ImaginaryOne]);

    /// <summary>Gains of 4 and 1, which water-filling gives powers of 7/8 and 1/8.</summary>
    private string Diagonal => folder["diagonal.npy"];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("--receive-antennas=8", "--snr-db=20")]
    [InlineData("--receive-antennas=64", "--snr-db=30")]
    public void A_learner_below_uniform_power_is_warned_of_and_shown_by_its_loss(string antennas, string snr)
    {
        string[] solve = ["solve", "--channel=rayleigh", "--antennas=2,2", antennas, snr];

        var noisy = Tool.Run([.. solve, "--pilot-error=0.3"]).Succeeded();

        Assert.Contains("mxl is doing worse than uniform power", noisy.Error, StringComparison.Ordinal);
        Assert.Matches(@"gain share +none: the rate is [\d.]+ bit/s/Hz below uniform power", noisy.Out);
        Assert.DoesNotMatch(@" -\d", noisy.Out);
        Assert.Empty(Tool.Run(solve).Succeeded().Error);
    }

    [Fact]
    public void The_summary_holds_the_closed_form_answer()
    {
        var json = Tool.Run("solve", Diagonal, "--antennas", "2", "--json").Succeeded().Json;

        Assert.Equal((1, "completed", "truth"), ((int)json["format"]!, (string)json["status"]!, (string)json["scored_on"]!));
        Assert.Equal(Math.Log2(4.5 * 1.125), (double)json["capacity"]!, 1e-8);
        Assert.Equal(Math.Log2(3 * 1.5), (double)json["uniform_rate"]!, 1e-12);
        Assert.Equal(1, (double)json["gain_share"]!, 1e-6);
        Assert.Equal(0.875, (double)json["users"]![0]!["covariance"]![0]!["re"]![0]![0]!, 1e-4);
        Assert.Equal((100, (double)json["rate"]!), (json["rates"]!.AsArray().Count, (double)json["rates"]![99]!));
        Assert.InRange((double)json["guarantee"]!["weighted_average_rate"]!, (double)json["guarantee"]!["guaranteed_rate"]!, (double)json["capacity"]!);
    }

    [Fact]
    public void Powers_and_path_losses_go_to_each_user()
    {
        var json = Tool.Run("solve", Diagonal, "--antennas", "1,1", "--snr-db", "-10,20", "--path-loss-db", "0,10", "--json").Succeeded().Json;

        Assert.Equal(Math.Log2(1.4), (double)json["users"]![0]!["rate"]!, 1e-12);
        Assert.Equal(Math.Log2(11), (double)json["users"]![1]!["rate"]!, 1e-12);
        Assert.Null(json["gain_share"]);
    }

    [Fact]
    public void A_time_axis_is_scored_on_each_matrix_with_what_earlier_ones_taught()
    {
        // The strong antenna alternates, so water-filling on the last matrix always picks the dead one.
        NpyWriter.Write(folder["series.npy"], [3, 1, 2], [1, 0, 0, 1, 1, 0]);
        var json = Tool.Run("solve", folder["series.npy"], "--antennas", "2", "--algorithm", "IWF", "--json").Succeeded().Json;

        Assert.Equal([Math.Log2(1.5), 0, 0], json["rates"]!.AsArray().Select(rate => (double)rate!), (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal(Math.Log2(1.5) / 3, (double)json["rate"]!, 1e-12);
        Assert.Equal(1, (double)json["capacity"]!, 1e-6);
        Assert.Equal(Math.Log2(2 * 2) / 3, (double)json["ergodic_capacity"]!, 1e-5);
    }

    [Fact]
    public void Tones_in_a_file_are_dealt_to_subbands()
    {
        NpyWriter.Write(folder["tones.npy"], [1, 2, 1, 1], [2, 1]);
        var json = Tool.Run("solve", folder["tones.npy"], "--antennas", "1", "--subbands", "2", "--json").Succeeded().Json;
        Assert.Equal(5.0 / 16, (double)json["users"]![0]!["covariance"]![1]!["re"]![0]![0]!, 1e-4);
    }

    [Fact]
    public void A_drawn_channel_repeats_with_its_seed_and_is_tracked()
    {
        static CommandResult Run(string seed) => Tool.Run([.. "solve --channel epa --receive-antennas 4 --antennas 2,2 --speed-mps 1 --subbands 2 --algorithm mxl-track --pilot-error 0.1 --samples 64 --warm-up 20 --json --seed".Split(' '), seed]).Succeeded();
        var first = Run("1");

        Assert.Equal(first.Out, Run("1").Out);
        Assert.NotEqual(first.Out, Run("2").Out);
        Assert.InRange((double)first.Json["gain_share"]!, 0.9, 1);
    }

    [Fact]
    public void The_text_form_shows_the_result_and_warns_of_a_gap_not_reached()
    {
        var run = Tool.Run("solve", Diagonal, "--antennas", "2", "--iterations", "1", "--gap", "1e-9").Succeeded();
        Assert.Matches(@"capacity +2\.339850 bit/s/Hz", run.Out);
        Assert.Contains("Raise --iterations", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void An_interrupt_prints_the_result_so_far()
    {
        using StringWriter output = new(), error = new();
        Assert.Equal(130, CommandLine.Run(["solve", Diagonal, "--antennas", "2", "--json"], new(output, error), new CancellationToken(canceled: true)));
        Assert.Equal("interrupted", (string?)new CommandResult(130, output.ToString(), "").Json["status"]);
    }

    [Theory]
    [InlineData("FILE --algorithm iwf --step 2", "--step")]
    [InlineData("FILE --max-delay 2", "--max-delay")]
    [InlineData("FILE --algorithm mxl-async --track-steps 2", "--track-steps")]
    [InlineData("FILE --precision-factor printed", "--precision-factor")]
    [InlineData("FILE --pilots 8", "--pilots")]
    [InlineData("FILE --seed 8", "--seed")]
    [InlineData("FILE --variable H", "--variable")]
    [InlineData("--channel epa --receive-antennas 2 --tones 1 --bandwidth 1MHz", "--bandwidth")]
    public void An_option_without_effect_is_named(string arguments, string option)
    {
        var run = Tool.Run(["solve", "--antennas", "2", .. arguments.Split(' ').Select(word => word == "FILE" ? Diagonal : word)])
            .Succeeded();
        Assert.StartsWith($"warning: {option} has no effect", Assert.Single(run.Error.Trim().Split('\n')), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("FILE", "--antennas is missing")]
    [InlineData("FILE --antennas 2,2", "add up to 4")]
    [InlineData("FILE --antennas 2,0", "--antennas: 0 is out of range")]
    [InlineData("FILE --antennas 1.5", "not a whole number")]
    [InlineData("FILE --antennas 1,1 --snr-db 1,2,3", "3 values for 2 users")]
    [InlineData("FILE --antennas 2 --snr-db 150", "double precision")]
    [InlineData("FILE --antennas 2 --snr-db NaN", "--snr-db")]
    [InlineData("FILE --antennas 2 --algorithm mlx", "Choose from mxl,")]
    [InlineData("FILE --antennas 2 --step big", "--step:")]
    [InlineData("FILE --antennas 2 --samples 3", "at least 4")]
    [InlineData("FILE --antennas 2 --pilots 1 --pilot-error 0.1", "at least 2")]
    [InlineData("FILE --antennas 2 --iterations 1e12", "--iterations")]
    [InlineData("FILE --antennas 2 --speed-mps 1", "drawn channel")]
    [InlineData("--antennas 2", "There is no channel")]
    [InlineData("--antennas 2 --channel epa", "--receive-antennas")]
    [InlineData("--antennas 2 --channel epa --receive-antennas 2 --tones 2 --subbands 3", "one subband for each tone")]
    [InlineData("--antennas 32 --channel epa --receive-antennas 256 --tones 4096", "above the limit")]
    [InlineData("--antennas 32 --channel epa --receive-antennas 32 --tones 512 --pilots 256 --pilot-error 1", "Lower --pilots")]
    [InlineData("--antennas 2 --channel rician --receive-antennas 2 --coherence-frames 1 --gap 1", "needs a static channel")]
    public void Bad_input_is_refused_with_its_cause(string arguments, string cause)
    {
        var run = Tool.Run(["solve", .. arguments.Split(' ').Select(word => word == "FILE" ? Diagonal : word)]);
        Assert.Equal((2, ""), (run.ExitCode, run.Out));
        Assert.Contains(cause, run.Error, StringComparison.Ordinal);
    }
}
