namespace MetaCapi.Compiler.Diagnostics;

/// <summary>A place in a file. Lines and columns start at 1.</summary>
internal readonly record struct Position(string Path, int Line, int Column, int Offset, int Length)
{
    public static Position StartOf(string path) => new(path, 1, 1, 0, 0);
}
