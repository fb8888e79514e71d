using MetaCapi.Catalogue;
using MetaCapi.Compiler.Model;
using MetaCapi.CompilerServices;
using MetaCapi.Parsing;

namespace MetaCapi.Cli;

/// <summary>Follows a mapping's column name through some rows, as its mapper would, and notes how far it leads.</summary>
internal sealed class ColumnProbe
{
    private const int MostKeys = 1000;
    private const int LongestKey = 40;

    private readonly Scratch _scratch = new();
    private readonly string[] _names;

    // The furthest member that an object lacked, as its place in the last name, and the keys that such objects had instead.
    private readonly HashSet<string> _keysInstead = [];
    private int _lackedMember = -1;

    private ColumnProbe(string[] names) => _names = names;

    /// <summary>Whether some row has the column, if only empty.</summary>
    public bool Exists { get; private set; }

    public bool HasValue { get; private set; }

    /// <param name="names">A column's name. Each further name is read in the items of the one before it.</param>
    /// <param name="columns">The rows' columns.</param>
    /// <param name="rows">The rows.</param>
    public static ColumnProbe Of(string[] names, IReadOnlyList<string> columns, IReadOnlyList<TableRow> rows)
    {
        var probe = new ColumnProbe(names);
        if (ColumnMatch.Best(names[0], columns) is [var match, ..])
        {
            for (var i = 0; i < rows.Count && !probe.HasValue; i++)
            {
                probe._scratch.Reset();
                probe.Follow(rows[i][match.Ordinal], match.Members, level: 0);
            }
        }

        return probe;
    }

    /// <summary>The last name, with a key that some row has in the place of the one that none has; null if no key is near.</summary>
    public string? NearestPath()
    {
        var parts = _names[^1].Split('.');
        if (_lackedMember < 0 || Names.Nearest(parts[_lackedMember], _keysInstead) is not { } key)
        {
            return null;
        }

        parts[_lackedMember] = key;
        return string.Join('.', parts);
    }

    /// <summary>An object's keys may be customers' values, which no message quotes.</summary>
    private static bool MayBeData(ReadOnlySpan<char> key) => key.Length > LongestKey || key.Contains('@') || ContactText.HasContact(key);

    private static bool IsEmptyList(Cell value, Scratch scratch) => value.IsList && !new JsonChildren(value, scratch).MoveNext();

    private void Follow(Cell value, ReadOnlySpan<string> members, int level)
    {
        var isLast = level == _names.Length - 1;
        for (; !members.IsEmpty; members = members[1..])
        {
            value = JsonCells.Parse(value, _scratch);
            if (!value.IsObject)
            {
                return;
            }

            if (!HasMember(value, members[0]))
            {
                if (isLast)
                {
                    NoteKeys(value, _names[level].Count('.') + 1 - members.Length);
                }

                return;
            }

            value = JsonCells.Member(value, members[0], _scratch);
        }

        if (isLast)
        {
            value = JsonCells.Unwrap(value, _scratch);
            Exists = true;
            HasValue |= !value.IsMissing && !IsEmptyList(value, _scratch);
            return;
        }

        var inItem = _names[level + 1] == Column.Itself ? [] : _names[level + 1].Split('.');
        foreach (var item in new CellItems(JsonCells.Parse(value, _scratch), null, _scratch))
        {
            Follow(item, inItem, level + 1);
        }
    }

    private bool HasMember(Cell parent, string name)
    {
        for (var members = new JsonChildren(parent, _scratch); members.MoveNext();)
        {
            if (Names.Match(members.Name, name))
            {
                return true;
            }
        }

        return false;
    }

    private void NoteKeys(Cell parent, int lackedMember)
    {
        if (lackedMember > _lackedMember)
        {
            _lackedMember = lackedMember;
            _keysInstead.Clear();
        }

        for (var members = new JsonChildren(parent, _scratch); lackedMember == _lackedMember && members.MoveNext();)
        {
            if (_keysInstead.Count < MostKeys && !MayBeData(members.Name))
            {
                _keysInstead.Add(members.Name.ToString());
            }
        }
    }
}
