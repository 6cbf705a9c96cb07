using Testbed.Emulator.Propagation;
using Testbed.Emulator.Tests.Rig;

namespace Testbed.Emulator.Tests;

public class InterpolatorTests
{
    [Fact]
    public void A_fractional_delay_errs_by_less_than_minus_62_dB_across_the_occupied_band()
    {
        var delayed = new Iq[64];
        for (var frequency = -0.41; frequency <= 0.411; frequency += 0.01)
        {
            var tone = Signals.Tone(128, frequency, amplitude: 1);
            for (var position = 20.0; position < 21; position += 0.037)
            {
                Interpolator.Shift(tone[0], position, delayed);

                Assert.All([0, 31, 63], n => Signals.AssertClose(Iq.FromTurns(frequency * (position + n)), delayed[n], Math.Pow(10, -62 / 20.0)));
            }
        }
    }
}
