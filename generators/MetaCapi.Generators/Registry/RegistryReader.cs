using MetaCapi.Catalogue;
using MetaCapi.Compiler.Checking;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Registry;

/// <summary>Reads and checks a <c>*.transforms.yaml</c>.</summary>
internal sealed class RegistryReader
{
    private static readonly string[] EntryKeys =
        ["name", "version", "description", "author", "tags", "module", "function_path", "function", "sql", "assembly", "references", "config_schema"];

    private readonly ProblemList _problems = new();
    private readonly YamlShapes _shapes;

    private RegistryReader() => _shapes = new YamlShapes(_problems, ProblemKind.BadRegistry);

    public static bool IsRegistry(string path) =>
        path.EndsWith(".transforms.yaml", StringComparison.OrdinalIgnoreCase) || path.EndsWith(".transforms.yml", StringComparison.OrdinalIgnoreCase);

    public static CheckedRegistry Read(SourceFile file)
    {
        var reader = new RegistryReader();
        var entries = YamlParser.Parse(file, reader._problems) is { } root ? reader.ReadEntries(root) : [];
        return new CheckedRegistry(entries, reader._problems.InFileOrder());
    }

    /// <summary>Reads one to three numbers; 1.2 is 1.2.0.</summary>
    public static Version? ParseVersion(string text) =>
        text.Split('.') is { Length: <= 3 } parts && parts.All(part => part.Length is > 0 and < 10 && part.All(c => c is >= '0' and <= '9'))
            ? Version.Parse(string.Join(".", parts.Concat(["0", "0"]).Take(3)))
            : null;

    private List<RegistryEntry> ReadEntries(YamlNode root)
    {
        var entries = new List<RegistryEntry>();
        if (root is YamlMap map)
        {
            _shapes.AllowOnly(map, "a registry", ["transforms", "version", "meta"]);
        }

        if ((root as YamlMap)?["transforms"] is not YamlList list)
        {
            _shapes.Report(root.At, "A registry has a list under 'transforms:', with a name, a version and code for each entry.");
            return entries;
        }

        foreach (var entry in list.Items.Select(ReadEntry).OfType<RegistryEntry>())
        {
            if (entries.Find(other => (other.Name, other.Version) == (entry.Name, entry.Version)) is { } first)
            {
                _shapes.Report(entry.At, $"{Names.Quote(entry.Name)} {entry.Version} is already on line {first.At.Line}. Give this one another version.");
            }
            else
            {
                entries.Add(entry);
            }
        }

        return entries;
    }

    private RegistryEntry? ReadEntry(YamlNode node)
    {
        if (node is not YamlMap map)
        {
            _shapes.Report(node.At, "An entry is a map with a name, a version and code.");
            return null;
        }

        var isKnown = _shapes.AllowOnly(map, "a registry entry", EntryKeys);
        if (isKnown && (map["name"] is null || map["version"] is null || map.Entries.Count(entry => entry.Name is "module" or "function_path" or "sql") != 1))
        {
            _shapes.Report(map.At, "An entry needs 'name', 'version', and one of 'module', 'function_path' or 'sql'.");
        }

        var versionText = _shapes.Text(map, "version");
        var version = ParseVersion(versionText?.Text ?? "0");
        if (version is null)
        {
            _shapes.Report(versionText!.At, "A version is up to three numbers, such as 1.2.0.");
        }

        return _shapes.Text(map, "name") is not { } name ? null : new RegistryEntry(name.At, name.Text, version ?? new Version(0, 0, 0))
        {
            Description = _shapes.Text(map, "description")?.Text ?? "",
            Author = _shapes.Text(map, "author")?.Text ?? "",
            Tags = [.. _shapes.Texts(map, "tags").Select(tag => tag.Text)],
            Code = StepReader.ReadLocation(map, _shapes),
            Sql = _shapes.Text(map, "sql"),
            Assembly = _shapes.Text(map, "assembly") is { } assembly ? SourceFile.Resolve(map.At.Path, assembly.Text) : null,
            References = [.. _shapes.Texts(map, "references").Select(reference => SourceFile.Resolve(map.At.Path, reference.Text))],
            Tokens = _shapes.Map(map, "config_schema")?.Entries.Select(ReadToken).ToList(),
        };
    }

    private TokenSpec ReadToken(YamlEntry entry)
    {
        // 'prefix: string' is short for 'prefix: {type: string}'.
        var map = entry.Value as YamlMap ?? new YamlMap(entry.Key.At, [new YamlEntry(entry.Key with { Text = "type" }, entry.Value)]);
        _shapes.AllowOnly(map, "a token's schema", ["type", "default", "required", "description"]);
        var type = _shapes.Text(map, "type");
        if (type is not null && !TokenSpec.Types.Contains(type.Text))
        {
            _shapes.Report(type.At, $"{Names.Quote(type.Text)} is not a token type. The types are {string.Join(", ", TokenSpec.Types)}.");
        }

        var token = new TokenSpec(entry.Key, type?.Text ?? "string", map["default"] is YamlScalar { IsNull: true } ? null : map["default"], _shapes.Boolean(map, "required") ?? false, _shapes.Text(map, "description")?.Text ?? "");
        if (token.Default is not null && !token.Accepts(token.Default))
        {
            _shapes.Report(token.Default.At, $"The default of {Names.Quote(entry.Name)} is not of type {token.Type}.");
        }

        return token;
    }
}
