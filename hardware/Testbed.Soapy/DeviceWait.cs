using System.Globalization;
using SoapySDRSharp;

namespace Testbed.Soapy;

/// <summary>Lets time pass for a device: by sleeping or, where time is virtual, by moving the simulator on.</summary>
internal sealed class DeviceWait(IDevice device, bool isVirtual)
{
    /// <summary>Polls until the condition holds. False if it still does not after <paramref name="limit"/>.</summary>
    public bool Until(Func<bool> condition, TimeSpan limit, TimeSpan step)
    {
        for (var waited = TimeSpan.Zero; !condition(); waited += step)
        {
            if (waited >= limit)
            {
                return false;
            }

            if (isVirtual)
            {
                device.WriteSetting("advance_time", step.TotalSeconds.ToString(CultureInfo.InvariantCulture));
            }
            else
            {
                Thread.Sleep(step);
            }
        }

        return true;
    }
}
