using System.Text;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Plan;

namespace MetaCapi.Compiler.Emit;

/// <summary>Writes indented lines, with the same line ending on every platform.</summary>
internal sealed class CodeWriter
{
    private const int LongestComment = 140;

    private readonly StringBuilder _text = new();
    private int _depth;
    private bool _isAtBlockStart = true;

    public void Line(string line)
    {
        _text.Append(' ', _depth * 4).Append(line).Append('\n');
        _isAtBlockStart = false;
    }

    /// <summary>Leaves an empty line, unless a block has just begun or one is there.</summary>
    public void Gap()
    {
        _text.Append(_isAtBlockStart ? "" : "\n");
        _isAtBlockStart = true;
    }

    /// <summary>Any text as one line of comment.</summary>
    public void Comment(string text) =>
        Line("// " + ConstantJson.WithoutLoneSurrogates(Names.Printable(text.Length > LongestComment ? text.Substring(0, LongestComment) + "..." : text)).TrimEnd());

    public void Block(string header, Action body)
    {
        Open(header);
        body();
        Close();
    }

    public void Open(string header)
    {
        Line(header);
        Line("{");
        _depth++;
        _isAtBlockStart = true;
    }

    public void Close(string ending = "}")
    {
        _depth--;
        Line(ending);
    }

    public override string ToString() => _text.ToString();
}
