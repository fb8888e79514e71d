using System.Text;

namespace MetaCapi.Catalogue;

/// <summary>Compares names the way people spell them.</summary>
internal static class Names
{
    private const int LongestName = 80;

    /// <summary>Drops case, spaces, <c>_</c> and <c>-</c>: <c>Order ID</c> gives <c>orderid</c>.</summary>
    public static string Fold(string name) => new([.. name.Where(c => !IsSeparator(c)).Select(char.ToLowerInvariant)]);

    public static bool Match(string left, string right) => Match(left.AsSpan(), right.AsSpan());

    /// <summary>Whether two names fold alike, without allocating.</summary>
    public static bool Match(ReadOnlySpan<char> left, ReadOnlySpan<char> right)
    {
        for (int l = 0, r = 0; ; l++, r++)
        {
            while (l < left.Length && IsSeparator(left[l]))
            {
                l++;
            }

            while (r < right.Length && IsSeparator(right[r]))
            {
                r++;
            }

            if (l == left.Length || r == right.Length)
            {
                return l == left.Length && r == right.Length;
            }

            if (char.ToLowerInvariant(left[l]) != char.ToLowerInvariant(right[r]))
            {
                return false;
            }
        }
    }

    /// <summary>The candidate that <paramref name="name"/> is likely a misspelling or a part of.</summary>
    public static string? Nearest(string name, IEnumerable<string> candidates)
    {
        var all = candidates.ToList();
        var folded = Fold(name);
        return Misspelling(name, all, Math.Max(1, Math.Min(3, (folded.Length + 1) / 3)))
            ?? all.Where(candidate => IsPartOf(folded, Fold(candidate)) || IsPartOf(Fold(candidate), folded))
                .OrderBy(candidate => Math.Abs(candidate.Length - name.Length))
                .FirstOrDefault();
    }

    /// <summary>The closest candidate within <paramref name="maxEdits"/> typing slips.</summary>
    public static string? Misspelling(string name, IEnumerable<string> candidates, int maxEdits)
    {
        var folded = Fold(name);
        string? best = null;
        foreach (var candidate in candidates)
        {
            var other = Fold(candidate);
            if (folded.Length <= LongestName && Math.Abs(other.Length - folded.Length) <= maxEdits && Distance(folded, other) is var edits && edits <= maxEdits)
            {
                (best, maxEdits) = (candidate, edits - 1);
            }
        }

        return best;
    }

    /// <summary>A name in quotes for a message: shortened, and with nothing that a terminal would act on.</summary>
    public static string Quote(string name) =>
        "'" + Printable(name.Length > LongestName ? name.Substring(0, LongestName) + "..." : name) + "'";

    /// <summary>Replaces control characters, line separators and direction marks with a question mark.</summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder(text.Length);
        foreach (var c in text)
        {
            printable.Append(char.IsControl(c) || c is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069') ? '?' : c);
        }

        return printable.ToString();
    }

    /// <summary>The sentence that offers a near match, or nothing.</summary>
    public static string Suggest(string? nearest) => nearest is null ? "" : $" Did you mean {Quote(nearest)}?";

    private static bool IsSeparator(char c) => c is '_' or '-' || char.IsWhiteSpace(c);

    private static bool IsPartOf(string part, string whole) => part.Length >= 3 && whole.Contains(part);

    // Edit distance in which swapping two neighbours counts as one slip.
    private static int Distance(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
