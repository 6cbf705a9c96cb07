using SoapySDRSharp;
using SoapySDRSharp.Interop;

namespace Testbed.Hardware.Tests;

public sealed class LibraryLoaderTests
{
    [Fact]
    public void A_missing_library_says_how_to_install_it() =>
        Assert.Matches("not found.*[Ii]nstall.*SOAPY_SDR_LIBRARY", Assert.Throws<SoapyException>(() => LibraryLoader.Load(["no-such-library"])).Message);

    [Fact]
    public void A_library_of_another_ABI_is_refused_unless_it_is_later_and_the_user_accepts_it()
    {
        using var folder = new TempFolder();
        string Build(string abi)
        {
            var source = folder.Write($"{abi}.c", $$"""const char *SoapySDR_getABIVersion(void) { return "{{abi}}"; }""");
            ChildProcess.Run(new(NativeSoapy.Program("cc"), ["-shared", "-fPIC", source, "-o", folder[$"{abi}.so"]])).Succeeded();
            return folder[$"{abi}.so"];
        }

        var old = Build("0.7");
        Assert.Contains("has ABI 0.7, but SoapySDR 0.8 is needed", Assert.Throws<SoapyException>(() => LibraryLoader.Load([old])).Message);
        Assert.NotEqual(0, LibraryLoader.Load([old, Build("0.8-3")]));
        Assert.Throws<SoapyException>(() => LibraryLoader.Load([old], accepted: "0.7"));

        var later = Build("0.9");
        Assert.Contains("set SOAPY_SDR_ACCEPT_ABI=0.9", Assert.Throws<SoapyException>(() => LibraryLoader.Load([later])).Message);
        Assert.Throws<SoapyException>(() => LibraryLoader.Load([Build("0.10")], accepted: "0.9"));
        Assert.NotEqual(0, LibraryLoader.Load([later], accepted: "0.9"));
    }
}
