namespace MetaCapi.Compiler.Tests;

/// <summary>Users' steps, sound and unsound.</summary>
public static class ShopSteps
{
    public static string? CleanSku(string value, string prefix = "") =>
        value == "none" ? null : prefix + value.Trim().ToUpperInvariant();

    public static int Reverse(ReadOnlySpan<char> value, Span<char> result, string suffix)
    {
        value.CopyTo(result);
        result[..value.Length].Reverse();
        suffix.CopyTo(result[value.Length..]);
        return value.Length + suffix.Length;
    }

    public static ReadOnlySpan<char> Domain(ReadOnlySpan<char> value) => value[(value.IndexOf('@') + 1)..];

    public static decimal AddTax(decimal value, decimal rate) => value * (1 + rate);

    public static int? Positive(int value) => value > 0 ? value : null;

    public static bool Not(bool value) => !value;

    public static DateTimeOffset Later(DateTimeOffset value, double hours) => value.AddHours(hours);

    public static string Describe(string value, bool isOn, int count, long big, string[] words, string @class) =>
        FormattableString.Invariant($"{value} {isOn} {count} {big} {string.Join('+', words)} {@class}");

    public static string Strict(string value) => value == "good" ? value : throw new FormatException($"{value} is bad");

    public static string Overloaded(string value) => value + " alone";

    public static string Overloaded(string value, int times) => string.Concat(Enumerable.Repeat(value, times));

    public static string NoValue() => "";

    public static Task<string> Async(string value) => Task.FromResult(value);

    public static string Generic<T>(string value) => value + typeof(T).Name;

    public static string ByReference(ref string value) => value;

    public static string OddToken(string value, Uri address) => value + address;

    public static string BadSpan(string value, Span<char> result) => value + result.ToString();

    public sealed class Shout
    {
        private readonly string _mark = "!";

        public static string ApplyTransform(string value) => value + "!";

        public string Instance(string value) => value + _mark;
    }
}
