using System.Text;
using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

/// <summary>Calls the normalizers by the wire names of their fields, with no more room than they are promised.</summary>
internal static class Field
{
    public static readonly string[] All =
        ["em", "ph", "fn", "f5first", "fi", "ge", "db", "dobd", "dobm", "doby", "ct", "st", "zp", "country", "external_id", "ip"];

    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    public delegate int Writer(Span<byte> destination);

    public static string? Normalize(string field, string text, string? country = null) =>
        Run(text, destination => Write(field, text, Country.Parse(country), destination));

    public static string? Run(string text, Writer write)
    {
        var destination = new byte[(text.Length * 12) + 128];
        var length = write(destination);
        return length == 0 ? null : StrictUtf8.GetString(destination, 0, length);
    }

    public static int Write(string field, ReadOnlySpan<char> text, Country country, Span<byte> destination) => field switch
    {
        "em" => EmailAddress.Normalize(text, destination),
        "ph" => PhoneNumber.Normalize(text, country, destination),
        "fn" or "ln" => PersonName.Normalize(text, destination),
        "f5first" or "f5last" => PersonName.Prefix(text, 5, destination),
        "fi" => PersonName.Prefix(text, 1, destination),
        "ge" => Gender.Normalize(text, destination),
        "db" => BirthDate.Normalize(text, Spelling.None, destination),
        "dobd" => BirthDate.Day(text, destination),
        "dobm" => BirthDate.Month(text, destination),
        "doby" => BirthDate.Year(text, destination),
        "ct" => Place.City(text, destination),
        "st" => Place.State(text, country, destination),
        "zp" => PostalCode.Normalize(text, country, destination),
        "country" => Country.Parse(text).Write(destination),
        "external_id" => ExternalId.Normalize(text, destination),
        "ip" => IpText.Normalize(text, destination),
        _ => throw new ArgumentOutOfRangeException(nameof(field)),
    };

    public static string Lower(string text)
    {
        var destination = new char[(text.Length * 4) + 16];
        return new string(destination, 0, UnicodeText.Lower(text, destination));
    }

    public static string Upper(string text)
    {
        var destination = new char[(text.Length * 4) + 16];
        return new string(destination, 0, UnicodeText.Upper(text, destination));
    }
}
