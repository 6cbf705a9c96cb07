using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using SoapySDRSharp;

namespace Testbed.Hardware.Tests.Native;

/// <summary>A real SoapySDRServer on 127.0.0.1, serving the simulator's module.</summary>
public sealed class SoapyServer : IDisposable
{
    private Process? process;
    private int port;

    /// <summary>Starts it unless it runs, and returns the arguments that reach the simulator through it. Skips the test where it cannot run.</summary>
    public string Start()
    {
        NativeSoapy.Require();
        Assert.SkipUnless(SoapyLibrary.ListDrivers().Any(driver => driver.Name == "remote"), "SoapySDR's remote module is not installed.");
        process ??= Launch();
        return $"driver=remote,remote=tcp://127.0.0.1:{port},remote:timeout=10000000,remote:driver=testbed";
    }

    public void Dispose()
    {
        process?.Kill();
        process?.WaitForExit();
        process?.Dispose();
        process = null;
    }

    private Process Launch()
    {
        using (var free = new TcpListener(IPAddress.Loopback, 0))
        {
            free.Start();
            port = ((IPEndPoint)free.LocalEndpoint).Port;
        }

        // Without the equals sign the server would listen on every address.
        var server = Process.Start(new ProcessStartInfo(NativeSoapy.Program("SoapySDRServer"), $"--bind=127.0.0.1:{port}") { RedirectStandardOutput = true, RedirectStandardError = true })!;
        server.BeginErrorReadLine();
        while (server.StandardOutput.ReadLine() is { } line)
        {
            if (line.Contains("Press Ctrl+C", StringComparison.Ordinal))
            {
                _ = server.StandardOutput.ReadToEndAsync();
                return server;
            }
        }

        throw new InvalidOperationException("SoapySDRServer ended before it was ready.");
    }
}
