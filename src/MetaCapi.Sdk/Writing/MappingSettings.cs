using System.ComponentModel;
using System.Globalization;
using MetaCapi.Catalogue;
using MetaCapi.Normalization;
using MetaCapi.Values;

namespace MetaCapi.CompilerServices;

/// <summary>For generated code: a mapping's <c>settings</c>, and what its literals say of every event.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class MappingSettings
{
    private readonly List<string?> _watchedRules = [];

    /// <summary>Resolves the settings. One that this machine lacks is reported at the first row, not from a static constructor.</summary>
    public MappingSettings(string? timeZone = null, string? defaultCountry = null, string? culture = null)
    {
        DefaultCountry = defaultCountry is null ? default : Country.Parse(defaultCountry);
        if (timeZone is not null)
        {
            Problem = TimeZoneInfo.TryFindSystemTimeZoneById(timeZone, out var zone)
                ? null
                : $"This machine does not know the mapping's timezone {Names.Quote(timeZone)}. Install its time zone data (tzdata).";
            TimeZone = zone;
        }

        try
        {
            if (culture is not null)
            {
                Culture = CultureInfo.GetCultureInfo(culture, predefinedOnly: true);
                Spelling = SpellingOf(Culture);
            }
        }
        catch (CultureNotFoundException)
        {
            Problem = $"This machine does not know the mapping's culture {Names.Quote(culture!)}. Install ICU and turn invariant globalization off.";
        }
    }

    internal static MappingSettings Default { get; } = new();

    /// <summary>Null for UTC.</summary>
    internal TimeZoneInfo? TimeZone { get; }

    internal Country DefaultCountry { get; }

    internal CultureInfo Culture { get; } = CultureInfo.InvariantCulture;

    internal Spelling Spelling { get; }

    internal string? Problem { get; }

    internal ulong ConstantFields { get; private set; }

    internal EventTraits ConstantTraits { get; private set; }

    internal CurrencyCode ConstantCurrency { get; private set; }

    /// <summary>The field of each rule that reads a column, by the rule's number.</summary>
    internal IReadOnlyList<string?> WatchedRules => _watchedRules;

    /// <summary>Records a literal that the mapper writes as constant JSON, so that the rules which depend on it still apply.</summary>
    public MappingSettings WithConstant(string path, string value)
    {
        ConstantFields |= FieldCatalogue.BitOf(path);
        ConstantTraits |= EventRules.TraitsOf(path, value);
        ConstantCurrency = path == "custom_data.currency" ? CurrencyCode.Parse(value) : ConstantCurrency;
        return this;
    }

    /// <summary>The field of a rule that reads a column. A run in which the rule gives no value says so.</summary>
    /// <param name="number">The rule's number in its mapping, from 1.</param>
    /// <param name="path">The field's path.</param>
    /// <param name="required">Whether a row that leaves the field empty fails.</param>
    public Field ColumnRule(byte number, string path, bool required = false)
    {
        while (_watchedRules.Count <= number)
        {
            _watchedRules.Add(null);
        }

        _watchedRules[number] = path;
        return new Field(path, required) { Rule = number };
    }

    private static Spelling SpellingOf(CultureInfo culture)
    {
        var pattern = culture.DateTimeFormat.ShortDatePattern;
        return (culture.NumberFormat.NumberDecimalSeparator == "," ? Spelling.DecimalComma : Spelling.DecimalPoint)
            | (pattern.StartsWith('y') ? Spelling.None : pattern.IndexOf('d') < pattern.IndexOf('M') ? Spelling.DayFirst : Spelling.MonthFirst);
    }
}
