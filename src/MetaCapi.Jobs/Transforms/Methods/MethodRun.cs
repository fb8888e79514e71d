using System.Diagnostics;
using System.Reflection;
using MetaCapi.Catalogue;
using OutputRow = System.Collections.Generic.IEnumerable<System.Collections.Generic.KeyValuePair<string, object?>>;

namespace MetaCapi.Etl;

/// <summary>Calls a user's method with rows as dictionaries. What it throws is told by type and line, since the message may quote a value.</summary>
internal sealed class MethodRun(MethodInfo method, object? target, TransformContext context)
{
    /// <summary>A table as a method's argument: a list if the parameter needs one, else a stream that can be read once.</summary>
    public object ArgumentFor(ParameterInfo parameter, TableSource table)
    {
        var wasRead = false;
        return parameter.ParameterType.IsAssignableFrom(typeof(IEnumerable<Dictionary<string, object?>>)) ? Rows() : Rows().ToList();

        IEnumerable<Dictionary<string, object?>> Rows()
        {
            if (wasRead)
            {
                throw context.Source.Error($"The method reads '{parameter.Name}' twice, but the rows stream. Declare the parameter as a List to have them all in memory.");
            }

            wasRead = true;
            var comparer = ComparerFor(table.Columns);
            foreach (var row in context.SoundRows(table))
            {
                yield return ToDictionary(row, comparer);
            }
        }
    }

    /// <summary>Calls the method once, with the whole input. If it throws, the transform fails.</summary>
    public IEnumerable<OutputRow> OnTable(object?[] arguments)
    {
        using var rows = Guard(() => (Invoke(arguments) as IEnumerable<OutputRow?>)?.GetEnumerator())
            ?? throw context.Source.Error("The method returned null. Return the rows, or an empty sequence.");
        Func<bool> moveNext = rows.MoveNext;
        while (Guard(moveNext))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (rows.Current is { } row)
            {
                yield return row;
            }
        }
    }

    /// <summary>Calls the method for each row, as its first argument. If it throws, that row fails alone.</summary>
    public IEnumerable<OutputRow> OnEachRow(TableSource input, object?[] arguments)
    {
        var comparer = ComparerFor(input.Columns);
        long number = 0;
        foreach (var row in context.SoundRows(input))
        {
            number++;
            OutputRow? result = null;
            arguments[0] = ToDictionary(row, comparer);
            try
            {
                result = (OutputRow?)Invoke(arguments);
            }
            catch (Exception exception) when (IsTheMethods(exception))
            {
                context.Fail(row, $"{context.Source.At("input row", number)}: {Describe(exception)}");
            }

            if (result is not null)
            {
                yield return result;
            }
        }
    }

    // Keys match as in a mapping, unless that would merge two columns.
    private static IEqualityComparer<string> ComparerFor(IReadOnlyList<string> columns) =>
        columns.Distinct(LooseNames.Comparer).Count() == columns.Distinct().Count() ? LooseNames.Comparer : StringComparer.Ordinal;

    private static Dictionary<string, object?> ToDictionary(TableRow row, IEqualityComparer<string> comparer)
    {
        var columns = row.Columns;
        var values = new Dictionary<string, object?>(columns.Count + 4, comparer);
        for (var column = 0; column < columns.Count; column++)
        {
            values.TryAdd(columns[column], row[column].ToObject());
        }

        return values;
    }

    private bool IsTheMethods(Exception exception) =>
        exception is not (SourceException or OutOfMemoryException) && !(exception is OperationCanceledException && context.Cancellation.IsCancellationRequested);

    private object? Invoke(object?[] arguments) => method.Invoke(target, BindingFlags.DoNotWrapExceptions, null, arguments, null);

    private T Guard<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception exception) when (IsTheMethods(exception))
        {
            throw context.Source.Error($"{Describe(exception)} Its message is left out, since it may quote a value.");
        }
    }

    private string Describe(Exception exception)
    {
        if (exception is FileNotFoundException { FileName: { } missing } && missing.Contains(", Version=", StringComparison.Ordinal))
        {
            return $"The method needs the assembly {Names.Quote(missing.Split(',')[0])}. List it under 'references'.";
        }

        StackFrame? frame = Array.Find(new StackTrace(exception, fNeedFileInfo: true).GetFrames(), frame => frame.GetMethod()?.Module == method.Module);
        var place = frame?.GetFileName() is { } file ? $" at {Path.GetFileName(file)}, line {frame.GetFileLineNumber()}"
            : frame?.GetMethod() is { } thrower ? $" in {thrower.DeclaringType?.Name}.{thrower.Name}"
            : "";
        return $"The method threw {exception.GetType().Name}{place}.";
    }

    private sealed class LooseNames : IEqualityComparer<string>
    {
        public static LooseNames Comparer { get; } = new();

        public bool Equals(string? x, string? y) => x == y || (x is not null && y is not null && Names.Match(x, y));

        public int GetHashCode(string name)
        {
            var hash = 0;
            foreach (var character in name)
            {
                hash = char.IsAsciiLetterOrDigit(character) ? (hash * 31) + (character | 0x20) : hash;
            }

            return hash;
        }
    }
}
