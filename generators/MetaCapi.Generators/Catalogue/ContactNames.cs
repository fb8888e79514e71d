using System.Text.RegularExpressions;

namespace MetaCapi.Catalogue;

/// <summary>Tells by its name that a column or key holds an email address or a phone number.</summary>
internal static class ContactNames
{
    private static readonly string[] Endings = ["email", "emailaddress", "emails", "phone", "phonenumber", "phones", "mobilenumber", "telephone"];

    /// <summary>A flag such as <c>has_email</c> or <c>IsPhone</c>, or a digest; but not <c>issuer_email</c>.</summary>
    private static readonly Regex NotAContact = new(@"(^|\.)(?i:is|has|hashed)([-_ A-Z]|email|phone)", RegexOptions.CultureInvariant);

    public static bool Match(string name) => !NotAContact.IsMatch(name) && Endings.Any(ending => Names.Fold(name).EndsWith(ending, StringComparison.Ordinal));

    /// <summary>A looser test, which allocates nothing.</summary>
    public static bool MayMatch(ReadOnlySpan<char> name) => Has(name, "mail") || Has(name, "phone") || Has(name, "mobile");

    /// <summary>Whether a URL's parameter is named for a phone number. It allocates nothing.</summary>
    public static bool IsPhoneParameter(ReadOnlySpan<char> name) =>
        Has(name, "phone") || Has(name, "mobile") || Has(name, "telefon") || Is(name, "tel") || Is(name, "ph") || Is(name, "cell") || Is(name, "msisdn");

    private static bool Is(ReadOnlySpan<char> name, string word) => name.Equals(word.AsSpan(), StringComparison.OrdinalIgnoreCase);

    private static bool Has(ReadOnlySpan<char> name, string word) => name.IndexOf(word.AsSpan(), StringComparison.OrdinalIgnoreCase) >= 0;
}
