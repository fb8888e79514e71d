using System.Globalization;
using System.Text;
using MetaCapi.Normalization;

namespace MetaCapi.Tables;

/// <summary>Derives the tables for NFC and for full case mapping.</summary>
internal static class UnicodeTableSource
{
    private const int BlockSize = 128;

    // No character from here on has a property that the tables hold.
    private const int End = 0xE0200;

    public static string Create()
    {
        var source = new TableSource(
            "UnicodeTable",
            $"Derived from the Unicode Character Database {Icu.UnicodeVersion}, through ICU {Icu.Version}; newer case pairs come from .NET {Environment.Version.Major}.",
            "Copyright (c) Unicode, Inc. Used under the Unicode License, https://www.unicode.org/license.txt.");
        Rune[] runes = [.. Enumerable.Range(0, End).Where(Rune.IsValid).Select(value => new Rune(value))
            .Where(rune => Rune.GetUnicodeCategory(rune) != UnicodeCategory.OtherNotAssigned)];
        var decompositions = runes
            .Where(rune => rune.Value is < 0xAC00 or > 0xD7A3)
            .Select(rune => (rune.Value, Parts: CodePoints(Icu.Decomposition(rune.Value) ?? "")))
            .Where(entry => entry.Parts.Length > 0)
            .ToList();

        AddClasses(source, runes, [.. decompositions.Select(entry => entry.Value)]);
        source.AddNumbers("int", "Decomposable", "The code points that have a canonical decomposition, sorted.", decompositions.Select(entry => entry.Value));
        source.AddNumbers("int", "Decompositions", "Two code points for each of <see cref=\"Decomposable\"/>; the second may be 0.", decompositions.SelectMany(entry => Pad(entry.Parts, 2)));

        var pairs = decompositions
            .Where(entry => Icu.Property(entry.Value, Icu.FullCompositionExclusion) == 0)
            .Select(entry => (Key: ((long)entry.Parts[0] << 21) + entry.Parts[1], entry.Value))
            .OrderBy(pair => pair.Key)
            .ToList();
        source.AddNumbers("long", "Pairs", "The pairs that compose, sorted; the first code point is shifted by 21 bits.", pairs.Select(pair => pair.Key));
        source.AddNumbers("int", "Composites", "What each of <see cref=\"Pairs\"/> composes to.", pairs.Select(pair => pair.Value));

        var uppers = runes.Select(rune => (rune.Value, Upper: Upper(rune))).Where(entry => entry.Upper[0] != entry.Value).ToList();
        source.AddNumbers("int", "HasUpper", "The code points that uppercasing changes, sorted.", uppers.Select(entry => entry.Value));
        source.AddNumbers("int", "Uppers", "Three code points for each of <see cref=\"HasUpper\"/>, padded with 0.", uppers.SelectMany(entry => Pad(entry.Upper, 3)));
        return source.ToString();
    }

    private static void AddClasses(TableSource source, Rune[] runes, HashSet<int> decomposable)
    {
        List<(CharacterTraits Traits, int Combining, int LowerOffset)> classes = [default];
        var classOf = new byte[End];
        foreach (var rune in runes)
        {
            var entry = (Traits(rune, decomposable), Icu.Property(rune.Value, Icu.CombiningClass), Lower(rune) - rune.Value);
            classOf[rune.Value] = checked((byte)Intern(classes, entry));
        }

        var blocks = new List<string>();
        byte[] blockOf = [.. classOf.Chunk(BlockSize).Select(block => checked((byte)Intern(blocks, Convert.ToHexString(block))))];
        source.AddNumbers("byte", "Blocks", $"For every {BlockSize} code points, their block in <see cref=\"Classes\"/>.", blockOf);
        source.AddNumbers("byte", "Classes", "Each code point's index into the next three tables.", blocks.SelectMany(Convert.FromHexString));
        source.AddNumbers("byte", "Traits", "A class's <see cref=\"CharacterTraits\"/>.", classes.Select(entry => (byte)entry.Traits));
        source.AddNumbers("byte", "CombiningClasses", "A class's canonical combining class.", classes.Select(entry => entry.Combining));
        source.AddNumbers("int", "LowerOffsets", "What lowercasing adds to the code points of a class.", classes.Select(entry => entry.LowerOffset));
    }

    private static CharacterTraits Traits(Rune rune, HashSet<int> decomposable) =>
        (Icu.Property(rune.Value, Icu.Cased) != 0 || Rune.IsUpper(rune) || Rune.IsLower(rune) ? CharacterTraits.Cased : 0)
        | (Icu.Property(rune.Value, Icu.CaseIgnorable) != 0 ? CharacterTraits.CaseIgnorable : 0)
        | (Icu.Property(rune.Value, Icu.NfcQuickCheck) != 1 ? CharacterTraits.MayChangeInNfc : 0)
        | (decomposable.Contains(rune.Value) ? CharacterTraits.Decomposes : 0);

    // Only U+0130 lowercases to two code points; the SDK adds the second itself.
    private static int Lower(Rune rune) =>
        CodePoints(Icu.Lower(rune.ToString()))[0] is var lower && lower != rune.Value ? lower : Rune.ToLowerInvariant(rune).Value;

    private static int[] Upper(Rune rune) =>
        CodePoints(Icu.Upper(rune.ToString())) is var upper && upper[0] != rune.Value ? upper : [Rune.ToUpperInvariant(rune).Value];

    private static int[] CodePoints(string text) => [.. text.EnumerateRunes().Select(rune => rune.Value)];

    private static int[] Pad(int[] values, int length) => [.. values, .. new int[length - values.Length]];

    private static int Intern<T>(List<T> known, T value)
    {
        if (!known.Contains(value))
        {
            known.Add(value);
        }

        return known.IndexOf(value);
    }
}
