using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Control.Rig;
using Testbed.Dsp;
using Testbed.Radio;
using Testbed.Radio.Pipeline;

namespace Testbed.Calibration.Measuring;

/// <summary>A signal that was sent did not arrive.</summary>
internal sealed class UnheardException(string message) : RunFailedException(message);
