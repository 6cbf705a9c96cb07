namespace Testbed.Air;

/// <summary>Places a peak between samples.</summary>
internal static class Peak
{
    /// <summary>Where the peak lies, from −½ to ½ of a step, by a parabola through the square roots of three powers.</summary>
    public static double Offset(double before, double at, double after)
    {
        var left = Math.Sqrt(before);
        var middle = Math.Sqrt(at);
        var right = Math.Sqrt(after);
        var curvature = (2 * middle) - left - right;
        return curvature > 0 ? Math.Clamp((right - left) / (2 * curvature), -0.5, 0.5) : 0;
    }
}
