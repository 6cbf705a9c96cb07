namespace Testbed.Soapy.Setup;

/// <summary>Reads the text of sensors.</summary>
internal static class Sensor
{
    public static bool IsTrue(string reading) => reading.Trim().ToLowerInvariant() is "true" or "1" or "locked";
}
