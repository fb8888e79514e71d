using System.Globalization;
using System.Text.RegularExpressions;
using MetaCapi.Normalization;

namespace MetaCapi.Tables;

/// <summary>Compiles the regular expressions of libphonenumber's metadata, which match digits only and never loop.</summary>
internal sealed class DigitPatternCompiler
{
    private const int AnyDigit = 0x3FF;

    private readonly string _pattern;
    private readonly int _capturedGroup;
    private int _position;
    private int _groups;

    private DigitPatternCompiler(string pattern)
    {
        _pattern = pattern;
        _capturedGroup = CountGroups(pattern);
    }

    public static int CountGroups(string pattern) => new Regex(pattern).GetGroupNumbers().Length - 1;

    /// <summary>The set of digits that a match can start with, then the instructions. Only the last group captures.</summary>
    public static List<int> Compile(string pattern)
    {
        var compiler = new DigitPatternCompiler(pattern);
        List<int> code = [.. compiler.Alternatives(), Word(DigitOp.Accept)];
        return compiler._position == pattern.Length ? [FirstDigits(code, 0), .. code] : throw compiler.Unsupported();
    }

    private static int Word(DigitOp op, int operand = 0) =>
        operand < 1 << 12 ? ((int)op << 12) | operand : throw new NotSupportedException("A pattern is too long.");

    private static int FirstDigits(List<int> code, int at) => (DigitOp)(code[at] >> 12) switch
    {
        DigitOp.Digit => code[at],
        DigitOp.Fork => FirstDigits(code, at + 1) | FirstDigits(code, at + 1 + (code[at] & 0xFFF)),
        DigitOp.Skip => FirstDigits(code, at + 1 + (code[at] & 0xFFF)),
        DigitOp.Accept => AnyDigit,
        _ => FirstDigits(code, at + 1),
    };

    private List<int> Alternatives()
    {
        var first = new List<int>();
        while (_position < _pattern.Length && _pattern[_position] is not ('|' or ')'))
        {
            first.AddRange(Repeat(Atom()));
        }

        if (!Take("|"))
        {
            return first;
        }

        var rest = Alternatives();
        return [Word(DigitOp.Fork, first.Count + 1), .. first, Word(DigitOp.Skip, rest.Count), .. rest];
    }

    private List<int> Repeat(List<int> atom)
    {
        int[] counts = Take("?") ? [0, 1]
            : Take("{") ? [.. TakeUntil('}').Split(',').Select(count => int.Parse(count, CultureInfo.InvariantCulture))]
            : [1];
        List<int> optional = [];
        for (var i = counts[0]; i < counts[^1]; i++)
        {
            optional = [Word(DigitOp.Fork, atom.Count + optional.Count), .. atom, .. optional];
        }

        return [.. Enumerable.Repeat(atom, counts[0]).SelectMany(words => words), .. optional];
    }

    private List<int> Atom()
    {
        if (Take("("))
        {
            var captures = !Take("?:") && ++_groups == _capturedGroup;
            var inner = Alternatives();
            Take(")");
            return captures ? [Word(DigitOp.Open), .. inner, Word(DigitOp.Close)] : inner;
        }

        if (Take("$"))
        {
            return [Word(DigitOp.End)];
        }

        var set = Take("[") ? $"[{TakeUntil(']')}]"
            : Take(@"\d") ? @"\d"
            : char.IsAsciiDigit(_pattern[_position]) ? _pattern[_position++].ToString()
            : throw Unsupported();
        return [Word(DigitOp.Digit, Enumerable.Range(0, 10).Where(digit => Regex.IsMatch($"{digit}", set)).Sum(digit => 1 << digit))];
    }

    private bool Take(string text)
    {
        var found = _pattern.AsSpan(_position).StartsWith(text, StringComparison.Ordinal);
        _position += found ? text.Length : 0;
        return found;
    }

    private string TakeUntil(char end)
    {
        var text = _pattern[_position.._pattern.IndexOf(end, _position)];
        _position += text.Length + 1;
        return text;
    }

    private NotSupportedException Unsupported() => new($"Unsupported syntax at position {_position} of {_pattern}");
}
