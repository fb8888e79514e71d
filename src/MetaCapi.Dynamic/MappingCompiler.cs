namespace MetaCapi.Dynamic;

/// <summary>Runs the build's own compiler at run time, for mappings that come from a file, a database or a user. It needs a JIT, so not Native AOT.</summary>
public static class MappingCompiler
{
    /// <summary>Compiles a mapping for a public row type, or for a data reader, JSON element, dictionary or <see cref="TableRow"/>.</summary>
    /// <exception cref="InvalidMappingException">The mapping has errors.</exception>
    public static CompiledMapper<TRow> Compile<TRow>(string yaml, CompileOptions? options = null) =>
        new MapperBuild(yaml, typeof(TRow), columns: null, options).Load<TRow>();

    /// <summary>Compiles a mapping for a table, and checks it against the table's columns.</summary>
    /// <exception cref="InvalidMappingException">The mapping has errors.</exception>
    public static CompiledMapper<TableRow> Compile(string yaml, IEnumerable<string> columns, CompileOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(columns);
        return new MapperBuild(yaml, typeof(TableRow), columns, options).Load<TableRow>();
    }

    /// <summary>Gives a mapping's errors and warnings without compiling it. Its columns are checked if the table's are given.</summary>
    public static IReadOnlyList<MappingDiagnostic> Check(string yaml, IEnumerable<string>? columns = null, CompileOptions? options = null) =>
        new MapperBuild(yaml, typeof(TableRow), columns, options).Diagnostics;
}
