using SoapySDRSharp;
using Testbed.Soapy;

namespace Testbed.Hardware.Tests;

/// <summary>Which searches arguments imply. None is carried out.</summary>
public sealed class DeviceSearchTests
{
    [Theory]
    [InlineData("")]
    [InlineData("serial=31C9")]
    public void Without_a_driver_nothing_that_broadcasts_is_asked(string args)
    {
        var searches = DeviceSearch.Searches(DeviceSearch.Parse(args, "x")).ToDictionary(search => search["driver"]);
        Assert.DoesNotContain("remote", searches.Keys);
        Assert.Equal("b200", searches["uhd"]["type"]);
        Assert.Contains("lime", searches.Keys);
    }

    [Theory]
    [InlineData(" Driver = uhd , serial=1,", "serial=1,driver=uhd")]
    [InlineData("remote=tcp://127.0.0.1:1,remote:driver=lime", "remote=tcp://127.0.0.1:1,remote:driver=lime,driver=remote")]
    public void A_named_driver_or_server_is_the_only_one_asked(string args, string search) =>
        Assert.Equal(Kwargs.Parse(search), Assert.Single(DeviceSearch.Searches(DeviceSearch.Parse(args, "x"))));

    [Fact]
    public void A_bare_word_is_refused() => Assert.StartsWith("user a: \"uhd\" is not KEY=VALUE", Assert.Throws<InputException>(() => DeviceSearch.Parse("uhd", "user a")).Message);
}
