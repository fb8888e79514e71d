using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Etl;
using MetaCapi.Jobs.Packages;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Transforms;

internal delegate RowReader ApplyTransform(TransformContext context);

/// <summary>A transform's SQL or method, checked but still without its tokens. Mistakes are <see cref="TransformMistake"/>s.</summary>
internal abstract class TransformCode(string name)
{
    /// <summary>The name of the table that holds the rows before a transform.</summary>
    public const string Input = "input";

    /// <summary>What messages and the stage table call it.</summary>
    public string Name { get; set; } = name;

    /// <summary>Why running it on parts of the input may give other rows than running it on the whole; null when it cannot.</summary>
    public abstract string? WhyItNeedsAllRows { get; }

    /// <summary>Whether it gets all rows at once, and what it does with them cannot be told.</summary>
    public virtual bool MayCombineRows => false;

    /// <summary>Whether what a row gives may depend on the rows of another table.</summary>
    public abstract bool LooksUpRows { get; }

    /// <summary>The tokens that SQL names. Each needs a value, if only null.</summary>
    public virtual IReadOnlyList<string> Parameters => [];

    /// <summary>One DuckDB <c>SELECT</c>.</summary>
    public static TransformCode FromSql(string name, string sql, int? memoryMiB = null)
    {
        try
        {
            return OptionalPackage.Etl.Create<TransformCode>("A SQL transform", "MetaCapi.Etl.Sql.SqlTransform", name, sql, memoryMiB);
        }
        catch (SourceException exception)
        {
            throw TransformMistake.Of(JobProblems.BadJob, exception.Message);
        }
    }

    /// <summary>How it is known to combine or cut rows of its input, so that a run on the new rows alone is wrong; null if it is not.</summary>
    /// <param name="watermark">The column by which those rows are new, if there is one.</param>
    public virtual string? WhyItCombinesRows(string? watermark) => null;

    /// <summary>Whether it is known to leave rows out by that table, which must therefore be whole.</summary>
    public virtual bool ExcludesBy(string table) => false;

    public abstract bool TakesToken(string token);

    /// <summary>Throws if the code reads a table that is not there, or ignores its input.</summary>
    public abstract void CheckTables(bool hasInput, IReadOnlyList<string> tables);

    public abstract ApplyTransform Bind(IReadOnlyDictionary<string, object?> tokens);

    protected void RefuseUnknownTokens(IEnumerable<string> given, IReadOnlyList<string> known)
    {
        if (given.FirstOrDefault(token => !TakesToken(token)) is { } unknown)
        {
            throw TransformMistake.Of(ProblemKind.BadToken, $"{Name} has no token {Names.Quote(unknown)}.{Names.Suggest(Names.Nearest(unknown, known))}", unknown);
        }
    }

    protected JobException MissingToken(string token) =>
        TransformMistake.Of(ProblemKind.BadToken, $"{Name} needs the token {Names.Quote(token)}. Add it under 'tokens'.");

    protected JobException MissingTable(string table, IEnumerable<string> tables) => TransformMistake.Of(
        JobProblems.BadJob,
        $"{Name} reads the table {Names.Quote(table)}, which is not under 'tables'.{Names.Suggest(Names.Nearest(table, tables))}");

    protected JobException MissingInput() =>
        TransformMistake.Of(JobProblems.BadJob, $"{Name} reads its input, but there is none. Add a 'source', or read only from 'tables'.");
}
