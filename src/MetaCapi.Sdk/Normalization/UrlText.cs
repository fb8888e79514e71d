using System.Buffers;
using System.Globalization;
using MetaCapi.Catalogue;
using MetaCapi.Parsing;

namespace MetaCapi.Normalization;

/// <summary>Takes email addresses and phone numbers out of a URL. Forms and newsletters put them there, and a URL is never hashed.</summary>
internal static class UrlText
{
    /// <summary>A link inside a link inside a link is escaped three times.</summary>
    private const int MostEscapings = 3;

    private static readonly SearchValues<char> PathEnds = SearchValues.Create("/?#");
    private static readonly SearchValues<char> ParameterEnds = SearchValues.Create("&#?");

    /// <summary>Copies the URL without each parameter, path segment or user name that holds a contact, and returns the length.</summary>
    /// <param name="url">The URL, which need not be valid.</param>
    /// <param name="destination">Twice as long as the URL: the second half is room for unescaping.</param>
    public static int WithoutContacts(ReadOnlySpan<char> url, Span<char> destination)
    {
        var room = destination[url.Length..];
        var length = CopyOrigin(ref url, destination);
        var isInPath = true;

        // When the first parameter goes, its ? or # passes to the next.
        var opener = '\0';
        while (!url.IsEmpty)
        {
            isInPath &= url[0] is not ('?' or '#');
            var end = url[1..].IndexOfAny(isInPath ? PathEnds : ParameterEnds);
            var piece = end < 0 ? url : url[..(end + 1)];
            url = url[piece.Length..];
            var lead = piece[0] == '&' && opener != '\0' ? opener : piece[0];
            if (HoldsContact(piece.TrimStart("/?#&"), room))
            {
                opener = lead is '?' or '#' ? lead : '\0';
                continue;
            }

            piece.CopyTo(destination[length..]);
            destination[length] = lead;
            length += piece.Length;
            opener = '\0';
        }

        return length;
    }

    private static int CopyOrigin(ref ReadOnlySpan<char> url, Span<char> destination)
    {
        var slash = url.IndexOfAny(PathEnds);
        if (slash < 1 || !url[(slash - 1)..].StartsWith("://"))
        {
            return 0;
        }

        var scheme = url[..(slash + 2)];
        var rest = url[scheme.Length..];
        var authority = rest.IndexOfAny(PathEnds) is >= 0 and var end ? rest[..end] : rest;
        var host = authority[(authority.LastIndexOf('@') + 1)..];
        scheme.CopyTo(destination);
        host.CopyTo(destination[scheme.Length..]);
        url = rest[authority.Length..];
        return scheme.Length + host.Length;
    }

    private static bool HoldsContact(ReadOnlySpan<char> piece, Span<char> room)
    {
        for (var round = 0; round < MostEscapings && piece.Contains('%'); round++)
        {
            piece = room[..Unescape(piece, room)];
        }

        if (piece.ContainsAny('@', '+') && ContactText.HasContact(piece))
        {
            return true;
        }

        // Unescaping may have brought out the parameters of an inner link.
        foreach (var range in piece.SplitAny("&?"))
        {
            var parameter = piece[range];
            if (parameter.IndexOf('=') is > 0 and var equals && IsPhoneParameter(parameter[..equals], parameter[(equals + 1)..]))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsPhoneParameter(ReadOnlySpan<char> name, ReadOnlySpan<char> value)
    {
        const int LongestPhone = 32;
        if (value.Length > LongestPhone || !ContactNames.IsPhoneParameter(name))
        {
            return false;
        }

        Span<char> spaced = stackalloc char[LongestPhone];
        value.Replace(spaced, '+', ' ');
        return ContactText.MayBePhone(spaced[..value.Length]);
    }

    // Works in place too. Each escaped byte of UTF-8 becomes a letter, which is all that the search needs of it.
    private static int Unescape(ReadOnlySpan<char> text, Span<char> destination)
    {
        var length = 0;
        for (var i = 0; i < text.Length; i++)
        {
            var value = text[i];
            if (value == '%' && i + 2 < text.Length && byte.TryParse(text.Slice(i + 1, 2), NumberStyles.AllowHexSpecifier, null, out var escaped))
            {
                value = escaped < 0x80 ? (char)escaped : 'x';
                i += 2;
            }

            destination[length++] = value;
        }

        return length;
    }
}
