using MetaCapi.Compiler.Model;
using MetaCapi.Jobs.Transforms;

namespace MetaCapi.Etl;

/// <summary>
/// Filters, joins or aggregates a table before it is mapped. Code and tokens are checked when the transform is made, and a mistake
/// is a <see cref="JobException"/>. A transform can be applied any number of times.
/// </summary>
public sealed class TableTransform
{
    private readonly ApplyTransform _apply;

    internal TableTransform(TransformCode code, IReadOnlyDictionary<string, object?>? tokens)
    {
        (Code, Tokens) = (code, tokens ?? new Dictionary<string, object?>());
        _apply = code.Bind(Tokens);
    }

    internal IReadOnlyDictionary<string, object?> Tokens { get; }

    internal TransformCode Code { get; }

    /// <summary>One DuckDB <c>SELECT</c> over the table <c>input</c>, and over other tables by their names.</summary>
    /// <param name="sql">The query.</param>
    /// <param name="tokens">The values of its <c>$name</c> parameters.</param>
    public static TableTransform FromSql(string sql, IReadOnlyDictionary<string, object?>? tokens = null)
    {
        ArgumentNullException.ThrowIfNull(sql);
        return new(TransformCode.FromSql("sql", sql), tokens);
    }

    /// <summary>A static method in C# source, which is compiled now.</summary>
    /// <param name="path">A file, or a folder whose files are compiled together.</param>
    /// <param name="tokens">The values of the method's parameters.</param>
    /// <param name="function">The method's name.</param>
    /// <param name="references">The assemblies that the code needs besides .NET's own.</param>
    public static TableTransform FromCSharp(
        string path, IReadOnlyDictionary<string, object?>? tokens = null, string function = CodeLocation.DefaultFunction, IEnumerable<string>? references = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentException.ThrowIfNullOrEmpty(function);
        return new(MethodFinder.InSource(Path.GetFullPath(path), function, [.. (references ?? []).Select(Path.GetFullPath)]), tokens);
    }

    /// <summary>A static method in a compiled assembly.</summary>
    /// <param name="path">The assembly. What it depends on is looked for beside it.</param>
    /// <param name="module">The full name of the method, or of a type that has an <c>ApplyTransform</c>.</param>
    /// <param name="tokens">The values of the method's parameters.</param>
    public static TableTransform FromAssembly(string path, string module, IReadOnlyDictionary<string, object?>? tokens = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentException.ThrowIfNullOrEmpty(module);
        return new(MethodFinder.InAssembly(Path.GetFullPath(path), module, []), tokens);
    }

    /// <summary>A method or lambda of the running program.</summary>
    /// <param name="method">The code, with a signature like that of any transform.</param>
    /// <param name="tokens">The values of its parameters.</param>
    public static TableTransform FromDelegate(Delegate method, IReadOnlyDictionary<string, object?>? tokens = null)
    {
        ArgumentNullException.ThrowIfNull(method);
        return new(MethodTransform.Choose(method.Method.Name, [method.Method], method.Target), tokens);
    }

    /// <summary>
    /// Gives the transformed rows. SQL reads all of its tables now; C# reads as the result is read. Malformed rows go around the
    /// transform and come last, so that they are still counted as failed.
    /// </summary>
    /// <param name="input">The rows, or null for a transform that reads only <paramref name="tables"/>. The result owns it.</param>
    /// <param name="tables">More tables by name. The result owns them too.</param>
    /// <param name="cancellationToken">Stops the work, also while the result is being read.</param>
    /// <exception cref="JobException">The transform needs a table that is not given.</exception>
    /// <exception cref="SourceException">A table cannot be read, or the transform fails.</exception>
    public TableSource Apply(TableSource? input, IReadOnlyDictionary<string, TableSource>? tables = null, CancellationToken cancellationToken = default)
    {
        tables ??= new Dictionary<string, TableSource>();
        var context = new TransformContext(Code.Name, input, [.. tables.Keys], name => tables[name]) { Cancellation = cancellationToken };
        foreach (var table in tables.Values)
        {
            context.Own(table);
        }

        return Apply(context);
    }

    /// <summary>The result owns <paramref name="context"/>, which is disposed of if this throws.</summary>
    internal TableSource Apply(TransformContext context)
    {
        try
        {
            Code.CheckTables(context.Input is not null, context.TableNames);
            return context.Finish(_apply(context), Code);
        }
        catch
        {
            context.Dispose();
            throw;
        }
    }
}
