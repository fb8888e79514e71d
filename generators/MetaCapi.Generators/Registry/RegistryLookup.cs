using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Registry;

/// <summary>Resolves a reference to a registry's entry, for mappings and jobs alike.</summary>
internal static class RegistryLookup
{
    /// <summary>The pinned version, or else the highest; null after reporting why there is none.</summary>
    public static RegistryEntry? Find(IReadOnlyList<RegistryEntry> entries, YamlScalar name, YamlScalar? version, ProblemList problems)
    {
        var named = entries.Where(entry => entry.Name == name.Text).OrderByDescending(entry => entry.Version).ToList();
        if (named.Count == 0)
        {
            problems.Add(ProblemKind.StepNotFound, name.At, $"No registry lists {Names.Quote(name.Text)}."
                + (entries.Count == 0 ? " Add a *.transforms.yaml that does." : Names.Suggest(Names.Nearest(name.Text, entries.Select(entry => entry.Name)))));
            return null;
        }

        var wanted = version is null ? named[0].Version : RegistryReader.ParseVersion(version.Text);
        var found = named.FindAll(entry => entry.Version == wanted);
        if (found.Count != 1)
        {
            problems.Add(ProblemKind.StepNotFound, (version ?? name).At, found.Count == 0
                ? $"{Names.Quote(name.Text)} has no version {Names.Quote(version!.Text)}. Its versions are {string.Join(", ", named.Select(entry => entry.Version))}."
                : $"{Names.Quote(name.Text)} {wanted} is in both {Path.GetFileName(found[0].At.Path)} and {Path.GetFileName(found[1].At.Path)}. Remove one.");
            return null;
        }

        return found[0];
    }

    /// <summary>The given tokens over the schema's defaults; null after reporting those that are unknown, mistyped or missing.</summary>
    public static IReadOnlyList<YamlEntry>? ApplySchema(RegistryEntry entry, IReadOnlyList<YamlEntry> given, Position at, ProblemList problems)
    {
        if (entry.Tokens is not { } schema)
        {
            return given;
        }

        // A token's value is never quoted: it may be a secret.
        var mistakes = given
            .Select(token => (Token: token, Spec: schema.FirstOrDefault(spec => spec.Name.Text == token.Name)))
            .Where(pair => pair.Spec?.Accepts(pair.Token.Value) != true)
            .Select(pair => pair.Spec is null
                ? (pair.Token.Key.At, $"{Names.Quote(entry.Name)} has no token {Names.Quote(pair.Token.Name)}.{Names.Suggest(Names.Nearest(pair.Token.Name, schema.Select(spec => spec.Name.Text)))}")
                : (pair.Token.Value.At, $"The token {Names.Quote(pair.Token.Name)} must be of type {pair.Spec.Type}."))
            .ToList();
        var absent = schema.Where(spec => given.All(token => token.Name != spec.Name.Text)).ToList();

        // A misspelt token is one mistake, not two.
        var hasUnknown = given.Any(token => schema.All(spec => spec.Name.Text != token.Name));
        mistakes.AddRange(absent
            .Where(spec => !hasUnknown && spec is { IsRequired: true, Default: null })
            .Select(spec => (at, $"{Names.Quote(entry.Name)} needs the token {Names.Quote(spec.Name.Text)} ({spec.Type}). Add it under 'tokens'.")));

        mistakes.ForEach(mistake => problems.Add(ProblemKind.BadToken, mistake.At, mistake.Item2));
        return mistakes.Count > 0 ? null : [.. given, .. absent.Where(spec => spec.Default is not null).Select(spec => new YamlEntry(spec.Name, spec.Default!))];
    }
}
