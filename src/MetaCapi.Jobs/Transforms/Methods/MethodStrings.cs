using System.Collections;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using MetaCapi.Catalogue;

namespace MetaCapi.Jobs.Transforms;

/// <summary>The strings in a method's assembly and among its tokens. A column that none of them names is most likely not read.</summary>
internal sealed class MethodStrings(MethodInfo method, IEnumerable<object?> tokens)
{
    private readonly Lazy<HashSet<string>?> _folded = new(() => LiteralsOf(method.Module.Assembly)?.Concat(TextsOf(tokens)).Select(Names.Fold).ToHashSet());

    /// <summary>Also true where the assembly cannot be looked into.</summary>
    public bool MayName(string column) => _folded.Value?.Contains(Names.Fold(column)) != false;

    private static IEnumerable<string> TextsOf(object? token) => token switch
    {
        string text => [text],
        IDictionary all => TextsOf(all.Values),
        IEnumerable items => items.Cast<object?>().SelectMany(TextsOf),
        _ => [],
    };

    private static unsafe List<string>? LiteralsOf(Assembly assembly)
    {
        if (!assembly.TryGetRawMetadata(out var start, out var length))
        {
            return null;
        }

        var (metadata, literals) = (new MetadataReader(start, length), new List<string>());
        for (var next = metadata.GetNextHandle(default(UserStringHandle)); !next.IsNil; next = metadata.GetNextHandle(next))
        {
            literals.Add(metadata.GetUserString(next));
        }

        // The metadata lives only as long as its assembly.
        GC.KeepAlive(assembly);
        return literals;
    }
}
