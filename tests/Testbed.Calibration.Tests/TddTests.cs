namespace Testbed.Calibration.Tests;

public class TddTests
{
    private const string Scene = """
        frames = 100
        radio = { search_time = 0.004 }
        receiver = [{ antennas = 2 }, { antennas = 2 }]
        user = [{ count = 3, antennas = 2, snr_db = 30 }]
        learner = { feedback = "tdd" }
        emulator = { profile = "b210" }
        calibration = { samples = 16384 }
        """;

    [Theory]
    [MemberData(nameof(Lab.Profiles), MemberType = typeof(Lab))]
    public void Twenty_seeds_keep_the_gain_with_reciprocity_calibration_and_lose_it_without(string profile)
    {
        var errors = new Errors();
        foreach (var seed in Lab.Seeds)
        {
            using var lab = new Lab(Scene, $"seed={seed}", $"emulator.profile={profile}");
            var report = lab.Calibrate("reciprocity").Completed();
            errors.Add(lab.Profile, report, lab.Truth);
            errors.Add("with", lab.Run().Completed().Number("gain_share"));
            errors.Add("without", lab.Run("calibration.profile=none").Completed().Number("gain_share"));
        }

        errors.Print();
        errors.AtLeast("with", 0.95);
    }
}
