using Serilog;
using Serilog.Core;
using SoapySDRSharp;
using Testbed.Soapy;

namespace Testbed.Hardware.Tests.Boards;

/// <summary>A board of contract.scene, through its real driver. It is held open between tests, since opening it takes seconds.</summary>
public sealed class Board : IDisposable
{
    private Dictionary<string, string>? match;
    private SoapyDevice? held;

    public static string B210(int number) => $"driver=uhd,type=b200,serial={number:0000000}";

    public static string Lime(int number) => $"driver=lime,serial=0009070105C62E{number:00}";

    public static void RequireScene()
    {
        NativeSoapy.RequireIsolation();
        Assert.SkipUnless(
            Environment.GetEnvironmentVariable("BOARDS_SCENE")?.EndsWith("contract.scene", StringComparison.Ordinal) == true,
            "This test runs under hardware/Boards/with, as tests/run does it.");
    }

    public void Dispose() => held?.Dispose();

    internal SoapyRadio Open(string device, ILogger? log = null)
    {
        RequireScene();
        if (held is null)
        {
            SoapyLog.SendTo(Logger.None);
            match = DeviceSearch.Find(Kwargs.Parse(device)).Single();
            held = SoapyDevice.Open(match);
        }

        return new(SoapyDevice.Open(match!), "radio", match, log ?? Logger.None);
    }
}
