using System.Collections;
using System.Data.Common;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using MetaCapi.Formats;

namespace MetaCapi.Etl;

/// <summary>A <c>SELECT</c> on a DuckDB of its own. It runs to its end before the first row is given, so a failure comes before anything is sent.</summary>
internal sealed partial class SqlTransform : TransformCode
{
    private const string Result = "metacapi_result";

    private readonly string _sql;
    private readonly SqlOutline _outline;

    public SqlTransform(string name, string sql, int? memoryMiB)
        : base(name) => (_sql, _outline, MemoryMiB) = (sql, SqlOutline.Of(sql), memoryMiB);

    /// <summary>Where DuckDB starts to spill. The default is half of the memory that the process may use.</summary>
    public int? MemoryMiB { get; }

    public override IReadOnlyList<string> Parameters => _outline.Parameters;

    public override string? WhyItNeedsAllRows => _outline.WhyItNeedsAllRows;

    public override bool TakesToken(string token) => _outline.Parameters.Contains(token, StringComparer.OrdinalIgnoreCase);

    public override void CheckTables(bool hasInput, IReadOnlyList<string> tables)
    {
        if (_outline.Tables.Except([Input, .. tables], StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw MissingTable(unknown, [Input, .. tables]);
        }

        if (_outline.Reads(Input) != hasInput)
        {
            throw hasInput
                ? TransformMistake.Of(JobProblems.BadJob, $"{Name} does not read the table 'input', so the rows before it would be lost. Select from input.")
                : MissingInput();
        }
    }

    public override ApplyTransform Bind(IReadOnlyDictionary<string, object?> tokens)
    {
        RefuseUnknownTokens(tokens.Keys, _outline.Parameters);
        var values = new Dictionary<string, object?>(StringComparer.OrdinalIgnoreCase);
        var expressions = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach ((var token, var value) in tokens)
        {
            (expressions[token], values[token]) = ToParameter(token, value);
        }

        if (_outline.Parameters.FirstOrDefault(parameter => !values.ContainsKey(parameter)) is { } missing)
        {
            throw MissingToken(missing);
        }

        var sql = Lexeme().Replace(_sql, match => expressions.GetValueOrDefault(match.Groups["parameter"].Value, match.Value));
        return context => Run(sql, values, context);
    }

    // The provider would round a fraction to the type of what it is compared with, and cannot bind a list whose place has no type.
    private static (string Expression, object? Value) ToParameter(string token, object? value) => value switch
    {
        decimal number => ($"CAST(${token} AS DECIMAL(38, {number.Scale}))", number.ToString(CultureInfo.InvariantCulture)),
        double or float => ($"CAST(${token} AS DOUBLE)", Convert.ToString(value, CultureInfo.InvariantCulture)),
        IEnumerable list and not (string or byte[]) when list.Cast<object?>().ToList() is var items => (
            $"""from_json(CAST(${token} AS VARCHAR), '["{(items.Count > 0 && items.TrueForAll(item => item is long or int) ? "BIGINT" : "VARCHAR")}"]')""",
            JsonSerializer.Serialize(items)),
        _ => ($"${token}", value),
    };

    private static string Explain(string message) => DuckDbSession.Describe(message) + message switch
    {
        _ when message.StartsWith("Binder", StringComparison.Ordinal) && message.Contains("VARCHAR", StringComparison.Ordinal) =>
            " Text stays text until the query casts it, as in amount::DECIMAL(18, 2).",
        _ when message.StartsWith("Out of Memory", StringComparison.Ordinal) => " In a job, memory_mb on the transform sets the limit.",
        _ => "",
    };

    // Parameters, and everything in which a dollar sign is not one: strings, quoted names, comments and plain names.
    [GeneratedRegex("""[eE]'(?:[^'\\]|\\.)*'|'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/|(?<tag>\$(?:[^\W\d]\w*)?\$).*?\k<tag>|\$(?<parameter>\w+)|\w[\w$]*""", RegexOptions.Singleline)]
    private static partial Regex Lexeme();

    private RowReader Run(string sql, Dictionary<string, object?> parameters, TransformContext context)
    {
        var session = context.Own(new DuckDbSession(MemoryMiB ?? (int)(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 21)));
        try
        {
            if (context.NeedsRepeatableOrder)
            {
                session.Execute("SET threads = 1");
            }

            if (context.Input is { } input && !SqlTable.TryLoad(session, Input, input, context))
            {
                // No rows came, and with them no column names that the query could be bound to.
                return new DictionaryRows([], context.Source, () => 1);
            }

            foreach (var table in context.TableNames.Where(_outline.Reads))
            {
                if (!SqlTable.TryLoad(session, table, context.OpenTable(table), context))
                {
                    throw context.Source.Error($"The table {SourceContext.Quote(table)} has no rows, so its columns are not known.");
                }
            }

            using var command = session.CreateCommand($"CREATE TABLE {Result} AS FROM {SqlText.AsSubquery(sql)}", parameters);
            using (context.Cancellation.Register(command.Cancel))
            {
                context.Cancellation.ThrowIfCancellationRequested();
                command.ExecuteNonQuery();
            }

            session.Execute($"DROP SCHEMA IF EXISTS {SqlTable.Staging} CASCADE");
            using var count = session.CreateCommand($"SELECT count(*) FROM {Result}");
            var query = new DuckDbQuery(session, Name, Result) { RowCount = (long)count.ExecuteScalar()! };
            return new BlockRows(query.Read(context.Cancellation).ToAsyncEnumerable(), context.Source, context.Cancellation);
        }
        catch (DbException exception)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            throw context.Source.Error(Explain(exception.Message));
        }
    }
}
