using System.Diagnostics;
using System.Reflection;
using MetaCapi.Catalogue;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using OutputRow = System.Collections.Generic.IEnumerable<System.Collections.Generic.KeyValuePair<string, object?>>;

namespace MetaCapi.Jobs.Transforms;

/// <summary>Calls a user's method with rows as dictionaries. What it throws is told by type and line, since the message may quote a value.</summary>
internal sealed class MethodRun(MethodInfo method, object? target, MethodStrings strings, TransformContext context)
{
    private readonly Scratch _scratch = new();

    public PassedCells Cells { get; } = new();

    /// <summary>A table as a method's argument: a list if the parameter needs one, else a stream that can be read once.</summary>
    public object ArgumentFor(ParameterInfo parameter, string name, TableSource table)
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
            long number = 0;
            foreach (var row in context.SoundRows(name, table))
            {
                // What the method makes of one row among all cannot be taken back, so a cell that it may read is judged beforehand.
                number++;
                var values = ToDictionary(row, comparer);
                if (FaultInNamedCell(values) is { } fault)
                {
                    context.Fail(name, row, number, fault);
                    continue;
                }

                yield return values;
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
        foreach (var row in context.SoundRows(TransformCode.Input, input))
        {
            number++;
            var values = ToDictionary(row, comparer);
            arguments[0] = values;
            (var result, var failure) = TryInvoke(arguments);

            // A copy of the row has a comparer of its own, which notices nothing.
            var misread = (values.Comparer as WatchedKeys)?.Touched ?? (ReferenceEquals(result, values) ? null : FaultInNamedCell(values));
            if ((misread ?? failure) is { } fault)
            {
                context.Fail(TransformCode.Input, row, number, fault);
            }
            else if (result is not null)
            {
                yield return result;
            }
        }
    }

    // Keys match as in a mapping, unless that would merge two columns.
    private static IEqualityComparer<string> ComparerFor(IReadOnlyList<string> columns) =>
        columns.Distinct(LooseNames.Comparer).Count() == columns.Distinct().Count() ? LooseNames.Comparer : StringComparer.Ordinal;

    private Dictionary<string, object?> ToDictionary(TableRow row, IEqualityComparer<string> comparer)
    {
        _scratch.Reset();
        var columns = row.Columns;
        var values = new Dictionary<string, object?>(columns.Count + 4, comparer);
        WatchedKeys? watched = null;
        for (var column = 0; column < columns.Count; column++)
        {
            var cell = JsonCells.Unwrap(row[column], _scratch);
            if (values.TryAdd(columns[column], Cells.ToValue(cell)) && cell.Kind is CellKind.Unreadable or CellKind.Failed)
            {
                (watched ??= new(comparer)).Faults[columns[column]] = CellValues.FaultOf(cell, columns[column]);
            }
        }

        foreach (var key in LateKey.In(row, _scratch))
        {
            values.TryAdd(key.Name, Cells.ToValue(JsonCells.Unwrap(Cell.FromJson(key.Value.Utf8), _scratch)));
        }

        return watched is null ? values : new(values, watched);
    }

    private RowFault? FaultInNamedCell(Dictionary<string, object?> row) =>
        (row.Comparer as WatchedKeys)?.Faults.Where(cell => strings.MayName(cell.Key)).Select(RowFault? (cell) => cell.Value).FirstOrDefault();

    private (OutputRow? Result, RowFault? Failure) TryInvoke(object?[] arguments)
    {
        try
        {
            return ((OutputRow?)Invoke(arguments), null);
        }
        catch (Exception exception) when (IsTheMethods(exception))
        {
            return (null, new RowFault(ErrorCode.StepFailed, Describe(exception)));
        }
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
