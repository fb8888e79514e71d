using System.Net;
using System.Text;
using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

/// <summary>The quick tests that come before a full one must never change its answer.</summary>
public class ShortcutTests
{
    [Fact]
    public void All_white_space_is_blank() =>
        Assert.DoesNotContain(Enumerable.Range(0, char.MaxValue + 1).Select(value => (char)value), value => char.IsWhiteSpace(value) && !UnicodeText.IsBlank(value));

    [Fact]
    public void An_address_is_public_unless_a_reserved_network_holds_it()
    {
        var reserved = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.168.0.0/16 224.0.0.0/3"
            .Split(' ').Select(network => IPNetwork.Parse(network)).ToList();
        var addresses = Enumerable.Range(0, 1 << 16).Select(start => $"{start >> 8}.{start & 255}.3.4");

        Assert.DoesNotContain(
            addresses,
            address => IpRange.IsPublic(Encoding.ASCII.GetBytes(address)) == reserved.Any(network => network.Contains(IPAddress.Parse(address))));
    }
}
