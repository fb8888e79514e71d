using System.Net;
using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

/// <summary>Each fast path gives what its general path gives.</summary>
public class FastPathTests
{
    private const int Count = 30_000;

    private static readonly Country[] Countries = [default, Country.Parse("US"), Country.Parse("GB"), Country.Parse("IT"), Country.Parse("AR")];

    private delegate int Normalizer(ReadOnlySpan<char> text, Country country, Span<byte> destination);

    [Fact]
    public void Emails() => AssertAgree(
        (text, _, destination) => EmailAddress.Normalize(text, destination),
        (text, _, destination) => EmailAddress.NormalizeGeneral(text, destination),
        "a@b.co", " Buyer.12345678@Example.com", "A.Very.Long.Local_Part+tag.of.more.than.sixty-four@mail.departments.example.co.uk", "ann@example.com",
        new string('a', 57) + "@b.c.de");

    [Fact]
    public void Phones() => AssertAgree(
        PhoneNumber.Normalize,
        (text, country, destination) => PhoneNumber.NormalizeGeneral(text, country, destination, out _),
        "+1 (650) 555-0143", "6505550143", "+44 (0)20 7946 0958", "07700 900123", "+390212345678", "+54 11 15 2345 6789", "011 44 20 7946 0958",
        "16505550143", "447700900123", "3931234567", "+49 30 901820");

    [Fact]
    public void Phones_of_every_region()
    {
        var random = new Random(3);
        foreach ((var region, var number) in PhoneExamples.Examples.SelectMany(example => Enumerable.Repeat(example, 40)))
        {
            var text = PhoneExamples.Mutate(region, number, random);
            var country = random.Next(4) == 0 ? null : region;

            // A label sends the same digits down the general path.
            Assert.Equal((text, country, Field.Normalize("ph", $"tel:{text}", country)), (text, country, Field.Normalize("ph", text, country)));
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Names_and_cities(bool keepDigits) => AssertAgree(
        (text, _, destination) => Letters.Write(text, keepDigits, destination),
        (text, _, destination) => Letters.WriteGeneral(text, keepDigits, destination),
        "Al", "Mary", "Johnson", "Valéry", "Salt Lake City", "Дмитрий", "WolfeschlegelsteinhausenbergerdorffTheElder");

    [Fact]
    public void States() => AssertAgree(Place.State, Place.StateGeneral, "CA", "ny", "NA", "Texas");

    [Fact]
    public void Postal_codes() => AssertAgree(PostalCode.Normalize, PostalCode.NormalizeGeneral, "94025", "10001-2062", "00000-0001", "M1 1AE");

    [Fact]
    public void Country_codes() => AssertAgree(
        (text, _, destination) => Country.Parse(text).Write(destination),
        (text, _, destination) => Country.ParseGeneral(text).Write(destination),
        "US", "uk", "Na", "DEU");

    [Fact]
    public void External_ids() => AssertAgree(
        (text, _, destination) => ExternalId.Normalize(text, destination),
        (text, _, destination) => ExternalId.NormalizeGeneral(text, destination),
        "7", "C12345", "c123456789", "3F2504E0-4F89-41D3-9A0C-0305E82C3301");

    [Fact]
    public void Addresses() => AssertAgree(
        (text, _, destination) => IpText.Normalize(text, destination),
        (text, _, destination) => IpText.NormalizeGeneral(text, destination),
        "203.0.113.7", "1.0.0.0", "10.0.0.0", "255.255.255.255", "199.249.250.25", "256.1.260.30");

    [Fact]
    public void Addresses_agree_with_the_framework()
    {
        foreach (var text in RandomText.Near(Count, "203.0.113.7", "2001:db8::7", "::ffff:10.0.0.1", "1:2:3:4:5:6:7:8", "1:2:3:4:5:6:1.2.3.4"))
        {
            var ours = Field.Normalize("ip", text);
            var theirs = IPAddress.TryParse(text, out var parsed) && parsed.IsIPv4MappedToIPv6 ? parsed.MapToIPv4() : parsed;
            var isCanonical = parsed?.ToString() == text && !text.Contains('%') && theirs.GetAddressBytes().Any(value => value != 0);

            Assert.True(ours is not null || !isCanonical, text);
            Assert.True(ours is null || (IPAddress.Parse(ours) is var address && (theirs is null || address.GetAddressBytes().SequenceEqual(theirs.GetAddressBytes()))), text);
        }
    }

    private static void AssertAgree(Normalizer fast, Normalizer general, params string[] samples)
    {
        var seen = 0;
        var usable = 0;
        foreach (var text in RandomText.Near(Count, samples))
        {
            var country = Countries[seen++ / samples.Length % Countries.Length];

            // A read outside the text would pick up these neighbours.
            var padded = $"Q{text}Q";
            var actual = Field.Run(text, destination => fast(padded.AsSpan(1, text.Length), country, destination));
            Assert.Equal((text, Field.Run(text, destination => general(text, country, destination))), (text, actual));
            usable += actual is null ? 0 : 1;
        }

        Assert.InRange(usable, Count / 10, Count - 1);
    }
}
