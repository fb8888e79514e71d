using System.Text;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace MetaCapi.Compiler.Parsing;

/// <summary>Builds a tree from YamlDotNet's events, checking the limits as it goes. The only code that knows YamlDotNet.</summary>
internal sealed class YamlParser
{
    private readonly Dictionary<string, Anchored> _anchors = [];
    private readonly SourceFile _file;
    private readonly ProblemList _problems;
    private readonly Parser _parser;

    // Sizes as they would be with every alias expanded.
    private int _nodes;
    private long _characters;
    private int _deepest;

    private YamlParser(SourceFile file, ProblemList problems) =>
        (_file, _problems, _parser) = (file, problems, new Parser(new StringReader(file.Text.TrimStart('\uFEFF'))));

    /// <summary>The file's one document, or null when a problem stopped the parser.</summary>
    public static YamlNode? Parse(SourceFile file, ProblemList problems)
    {
        if (file.Text.Length > Limits.YamlBytes || Encoding.UTF8.GetByteCount(file.Text) > Limits.YamlBytes)
        {
            problems.Add(ProblemKind.LimitExceeded, Position.StartOf(file.Path), "The file is larger than the limit of 1 MiB.");
            return null;
        }

        var parser = new YamlParser(file, problems);
        try
        {
            return parser.ReadDocument();
        }
        catch (Refusal refusal)
        {
            problems.Add(refusal.Kind, refusal.At, refusal.Message);
        }
        catch (YamlException e)
        {
            // The end is where the scanner gave up, which is far from the mistake when it was looking for a closing quote.
            var mark = e.End.Index < file.Text.TrimEnd().Length && !e.Message.Contains("quoted") ? e.End : e.Start;
            var tab = parser.FindTabIndent(mark, looksAhead: e.Message.Contains("tab"));
            problems.Add(ProblemKind.BadYaml, tab ?? parser.At(mark, mark), $"This is not valid YAML. {(tab is null ? e.Message : "Indent with spaces, not tabs.")}");
        }
        catch (Exception e) when (e is InvalidOperationException or ArgumentException or OverflowException or IndexOutOfRangeException or FormatException)
        {
            // YamlDotNet's scanner lets these escape on some malformed input.
            var mark = parser._parser.Current?.End ?? Mark.Empty;
            problems.Add(ProblemKind.BadYaml, parser.At(mark, mark), "This is not valid YAML. Check the brackets, quotes and indentation from here on.");
        }

        return null;
    }

    // The scanner blames a tab on the token before it, which may be lines earlier.
    private Position? FindTabIndent(Mark mark, bool looksAhead)
    {
        var (number, offset) = (0, 0);
        foreach (var line in _file.Text.Split('\n'))
        {
            if ((++number == mark.Line || (looksAhead && number > mark.Line)) && line.TrimStart(' ') is ['\t', ..])
            {
                return new Position(_file.Path, number, line.IndexOf('\t') + 1, offset + line.IndexOf('\t'), 1);
            }

            offset += line.Length + 1;
        }

        return null;
    }

    private YamlNode ReadDocument()
    {
        _parser.Consume<StreamStart>();
        if (!_parser.TryConsume<DocumentStart>(out _))
        {
            return new YamlScalar(Position.StartOf(_file.Path), "", IsPlain: true);
        }

        var root = Read(depth: 0);
        _parser.Consume<DocumentEnd>();
        return _parser.Accept<DocumentStart>(out var second)
            ? throw new Refusal(ProblemKind.BadYaml, At(second.Start, second.Start), "A second YAML document starts here. Give each its own file.")
            : root;
    }

    private YamlNode Read(int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out var alias))
        {
            return Expand(alias, depth);
        }

        var start = _parser.Consume<NodeEvent>();
        var at = At(start.Start, start.End);
        var (nodes, characters, deepest) = (_nodes, _characters, _deepest);
        _deepest = depth;
        _anchors.Remove(start.Anchor.IsEmpty ? "" : start.Anchor.Value);
        Count(at, 1, (start as Scalar)?.Value.Length ?? 0, start is Scalar ? depth : depth + 1);

        // A decoder left this in place of a byte, so the text would be sent wrong or match no row. In a comment it does no harm.
        if (start is Scalar { Value: var text } && text.Contains("\uFFFD") && _file.Text.Contains("\uFFFD"))
        {
            throw new Refusal(ProblemKind.BadYaml, at, "This text has a character that is not UTF-8. Save the file as UTF-8.");
        }

        var node = start switch
        {
            Scalar scalar => new YamlScalar(at, scalar.Value, scalar.Style == ScalarStyle.Plain && scalar.Tag != "tag:yaml.org,2002:str"),
            SequenceStart => ReadList(at, depth + 1),
            _ => (YamlNode)ReadMap(at, depth + 1),
        };

        // Registered only now, so an alias inside its own anchor finds nothing.
        if (!start.Anchor.IsEmpty)
        {
            _anchors[start.Anchor.Value] = new Anchored(node, _nodes - nodes, _characters - characters, _deepest - depth);
        }

        _deepest = Math.Max(_deepest, deepest);
        return node;
    }

    private YamlNode Expand(AnchorAlias alias, int depth)
    {
        var at = At(alias.Start, alias.End);
        if (!_anchors.TryGetValue(alias.Value.Value, out var anchored))
        {
            throw new Refusal(ProblemKind.BadYaml, at, $"The alias {Names.Quote(alias.Value.Value)} names no finished anchor. Define the anchor above it; an alias cannot be inside its own anchor.");
        }

        Count(at, anchored.Nodes, anchored.Characters, depth + anchored.Height);
        return anchored.Node;
    }

    private YamlList ReadList(Position at, int depth)
    {
        var items = new List<YamlNode>();
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Read(depth));
        }

        return new YamlList(at, items);
    }

    private YamlMap ReadMap(Position at, int depth)
    {
        var entries = new List<YamlEntry>();
        var merged = new List<YamlEntry>();
        var lines = new Dictionary<string, int>();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var (key, value) = (Read(depth), Read(depth));
            if (key is not YamlScalar name)
            {
                _problems.Add(ProblemKind.BadYaml, key.At, "A key must be plain text, not a list or a map.");
            }
            else if (name is { Text: "<<", IsPlain: true } && ((value as YamlList)?.Items ?? [value]) is var maps && maps.All(map => map is YamlMap))
            {
                merged.AddRange(maps.SelectMany(map => ((YamlMap)map).Entries));
            }
            else if (lines.TryGetValue(name.Text, out var line))
            {
                _problems.Add(ProblemKind.DuplicateKey, name.At, $"The key {Names.Quote(name.Text)} is already on line {line}. Remove one of them.");
            }
            else
            {
                lines.Add(name.Text, name.At.Line);
                entries.Add(new YamlEntry(name, value));
            }
        }

        var names = new HashSet<string>(lines.Keys);
        return new YamlMap(entries.FirstOrDefault()?.Key.At ?? at, [.. merged.Where(entry => names.Add(entry.Name)), .. entries]);
    }

    private void Count(Position at, int nodes, long characters, int depth)
    {
        (_nodes, _characters, _deepest) = (_nodes + nodes, _characters + characters, Math.Max(_deepest, depth));
        var excess = depth > Limits.YamlDepth ? "is nested deeper than the limit of 32 levels"
            : _nodes > Limits.YamlNodes ? "has more than the limit of 10,000 nodes, with its aliases expanded"
            : _characters > Limits.YamlBytes ? "is larger than the limit of 1 MiB, with its aliases expanded"
            : null;
        if (excess is not null)
        {
            throw new Refusal(ProblemKind.LimitExceeded, at, $"The file {excess}.");
        }
    }

    private Position At(Mark start, Mark end)
    {
        var offset = (int)Math.Min(start.Index, _file.Text.Length);
        var length = start.Line == end.Line ? (int)Math.Min(end.Index, _file.Text.Length) - offset : 0;
        return new Position(_file.Path, (int)start.Line, (int)start.Column, offset, Math.Max(0, length));
    }

    private sealed record Anchored(YamlNode Node, int Nodes, long Characters, int Height);

    private sealed class Refusal(ProblemKind kind, Position at, string message) : Exception(message)
    {
        public ProblemKind Kind => kind;

        public Position At => at;
    }
}
