using System.ComponentModel;
using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

/// <summary>For generated code: the columns that a mapping reads from rows without a static type.</summary>
/// <param name="names">The names as the mapping spells them; <c>a.b</c> reaches into a nested value.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ColumnSet(params string[] names)
{
    internal string[] Wanted => names;

    /// <summary>Finds each wanted column among a source's.</summary>
    /// <exception cref="MappingException">Columns are missing or ambiguous; the message lists them all.</exception>
    internal ColumnMatch[] Bind(IReadOnlyList<string> columns)
    {
        var matches = new ColumnMatch[names.Length];
        var problems = new List<string>();
        for (var i = 0; i < names.Length; i++)
        {
            var best = ColumnMatch.Best(names[i], columns);
            if (best.Count == 1)
            {
                matches[i] = best[0];
            }
            else
            {
                problems.Add(best.Count == 0 ? ColumnMatch.DescribeMissing(names[i], columns) : ColumnMatch.DescribeTie(names[i], columns[best[0].Ordinal], columns[best[1].Ordinal]));
            }
        }

        return problems.Count == 0 ? matches : throw new MappingException(string.Join(" ", problems));
    }
}
