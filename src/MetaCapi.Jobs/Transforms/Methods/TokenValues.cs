using System.Collections;
using System.Globalization;
using MetaCapi.Values;

namespace MetaCapi.Jobs.Transforms;

/// <summary>Turns tokens into a method's arguments. Conversions go through invariant text, so none rounds or depends on the host.</summary>
internal static class TokenValues
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>Whether the parameter is a dictionary, which gets all tokens.</summary>
    public static bool TakesAll(Type type) =>
        type.IsGenericType && (type.IsAssignableFrom(typeof(Dictionary<string, object?>)) || type.IsAssignableFrom(typeof(Dictionary<string, string?>)));

    public static object All(Type type, IReadOnlyDictionary<string, object?> tokens) => type.IsAssignableFrom(typeof(Dictionary<string, object?>))
        ? new Dictionary<string, object?>(tokens)
        : tokens.ToDictionary(token => token.Key, token => token.Value is null ? null : TextOf(token.Value));

    public static bool CanFill(Type type) => TakesAll(type) || IsScalar(ItemType(type) ?? type);

    public static string Describe(Type type) => ItemType(type) is { } item ? $"a list of {Describe(item)}" : (Nullable.GetUnderlyingType(type) ?? type).Name;

    public static bool TryConvert(object? token, Type type, out object? value)
    {
        value = token;
        if (token is null || type.IsInstanceOfType(token))
        {
            return token is not null || !type.IsValueType || Nullable.GetUnderlyingType(type) is not null;
        }

        if (ItemType(type) is { } itemType)
        {
            return TryConvertList(IsList(token) ? ((IEnumerable)token).Cast<object?>().ToList() : [token], type, itemType, out value);
        }

        value = IsList(token) ? null : Parse(TextOf(token), Nullable.GetUnderlyingType(type) ?? type);
        return value is not null;
    }

    private static bool TryConvertList(List<object?> tokens, Type type, Type itemType, out object? value)
    {
        var items = Array.CreateInstance(itemType, tokens.Count);
        value = null;
        for (var i = 0; i < tokens.Count; i++)
        {
            if (!TryConvert(tokens[i], itemType, out var item))
            {
                return false;
            }

            items.SetValue(item, i);
        }

        value = type.IsInstanceOfType(items) ? items : Activator.CreateInstance(typeof(List<>).MakeGenericType(itemType), [items]);
        return true;
    }

    private static bool IsList(object token) => token is IEnumerable and not string;

    private static string TextOf(object token) => token switch
    {
        bool flag => flag ? "true" : "false",
        IEnumerable items and not string => string.Join(',', items.Cast<object?>().Select(item => TextOf(item ?? ""))),
        _ => Convert.ToString(token, Invariant) ?? "",
    };

    private static Type? ItemType(Type type) => type.IsSZArray ? type.GetElementType()
        : type.GenericTypeArguments is [{ IsByRefLike: false } item] && type.IsAssignableFrom(typeof(List<>).MakeGenericType(item)) ? item
        : null;

    private static bool IsScalar(Type type) => (Nullable.GetUnderlyingType(type) ?? type) is var plain
        && (Type.GetTypeCode(plain) != TypeCode.Object || plain == typeof(object) || plain == typeof(DateTimeOffset) || plain == typeof(DateOnly));

    private static decimal? ReadNumber(string text) =>
        new ValueReader(new Scratch()).ReadNumber(Cell.FromText(text, Spelling.DecimalPoint)) is { HasValue: true } number ? number.Number : null;

    private static object? Parse(string text, Type type)
    {
        try
        {
            return type switch
            {
                { IsEnum: true } => Array.Find(Enum.GetNames(type), name => Catalogue.Names.Match(name, text)) is { } name ? Enum.Parse(type, name) : null,
                _ when type == typeof(DateTimeOffset) => DateTimeOffset.Parse(text, Invariant, DateTimeStyles.AssumeUniversal),
                _ when type == typeof(DateTime) => DateTime.Parse(text, Invariant, DateTimeStyles.AdjustToUniversal),
                _ when type == typeof(DateOnly) => DateOnly.Parse(text, Invariant),

                // A token has no culture that says whether a comma is a decimal mark.
                _ when type != typeof(string) && type != typeof(char) && text.Contains(',', StringComparison.Ordinal) => null,
                _ when type == typeof(bool) => new ValueReader(new Scratch()).ReadBoolean(text).ToObject(),
                _ when type == typeof(decimal) => ReadNumber(text),
                _ when Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.UInt64 =>
                    ReadNumber(text) is { } number && decimal.IsInteger(number) ? Convert.ChangeType(number, type, Invariant) : null,
                _ => Convert.ChangeType(text, type, Invariant),
            };
        }
        catch (Exception exception) when (exception is FormatException or OverflowException or InvalidCastException)
        {
            return null;
        }
    }
}
