using System.Data.Common;
using MetaCapi.Catalogue;
using MetaCapi.Formats;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Transforms;
using MetaCapi.Shared;

namespace MetaCapi.Etl.Sql;

/// <summary>A <c>SELECT</c> on a DuckDB of its own. It runs to its end before the first row is given, so a failure comes before anything is sent.</summary>
internal sealed class SqlTransform : TransformCode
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

    public override bool LooksUpRows => _outline.Flow.LooksUpRows;

    public override string? WhyItCombinesRows(string? watermark) => (watermark is null ? _outline.Flow : _outline.FlowAfter(watermark)).WhyItCombinesRows;

    public override bool ExcludesBy(string table) => _outline.Excluders.Contains(table);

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
            (expressions[token], values[token]) = SqlParameters.Of(token, value);
        }

        if (_outline.Parameters.FirstOrDefault(parameter => !values.ContainsKey(parameter)) is { } missing)
        {
            throw MissingToken(missing);
        }

        var sql = SqlParameters.Replace(_sql, name => expressions.GetValueOrDefault(name, $"${name}"));
        return context => Run(sql, values, context);
    }

    private string Explain(string message)
    {
        // The rest of a conversion's message quotes the value, so only a name that the query has is taken from it.
        var firstLine = message.Split('\n')[0];
        if (_outline.Uses.Names.FirstOrDefault(name => firstLine.EndsWith($"from source column {name}", StringComparison.OrdinalIgnoreCase)) is { } column)
        {
            return $"A value of {Names.Quote(column)} cannot be converted to the type that the query asks for. TRY_CAST gives NULL for such values.";
        }

        var advice = message switch
        {
            _ when message.StartsWith("Binder", StringComparison.Ordinal) && message.Contains("VARCHAR", StringComparison.Ordinal) =>
                "Text stays text until the query casts it, as in amount::DECIMAL(18, 2).",
            _ when message.StartsWith("Out of Memory", StringComparison.Ordinal) => "In a job, memory_mb on the transform sets the limit.",
            _ when message.Contains("according to format specifier", StringComparison.Ordinal) =>
                "A value does not fit the format of strptime. try_strptime gives NULL for such values.",
            _ => null,
        };
        return advice is null ? DuckDbSession.Describe(message) : $"{DuckDbSession.Describe(message).TrimEnd('.', ' ')}. {advice}";
    }

    // ICU knows a zone only by its IANA name.
    private static void SetZone(DuckDbSession session, string zone)
    {
        var known = TimeZoneInfo.TryConvertWindowsIdToIanaId(zone, out var iana) ? iana : zone;
        session.Execute("SET TimeZone = $zone", new Dictionary<string, object?> { ["zone"] = known });
    }

    private static string KeepExact(ExactDecimals exact, List<SqlTable> tables, TransformContext context)
    {
        var padded = tables.SelectMany(table => table.Columns).Where(column => column.Type?.IsPadded == true).Select(column => column.Name);
        exact.TrimTextOf(padded.ToHashSet(StringComparer.OrdinalIgnoreCase));
        return exact.TryKeepFractions()
            ? exact.Sql
            : throw context.Source.Error(
                "It combines decimals that need over 38 digits together, so one would be rounded. Cast both, as in x::DECIMAL(18, 2).");
    }

    private RowReader Run(string sql, Dictionary<string, object?> parameters, TransformContext context)
    {
        var session = context.Own(new DuckDbSession(MemoryMiB ?? (int)(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 21)));
        try
        {
            if (context.Input is { Columns.Count: 0 } empty)
            {
                // No rows came, and with them no columns. Its malformed rows still count.
                _ = context.SoundRows(Input, empty).Count();
                return new DictionaryRows([], context.Source, () => 1);
            }

            if (context.NeedsRepeatableOrder)
            {
                session.Execute("SET threads = 1");
            }

            SetZone(session, context.TimeZone ?? "UTC");
            var tables = Load(session, sql, parameters, context);
            var query = SqlText.AsSubquery(KeepExact(new ExactDecimals(session, sql, parameters), tables, context));
            using var command = session.CreateCommand($"CREATE TABLE {Result} AS FROM {query}", parameters);
            using (context.Cancellation.Register(command.Cancel))
            {
                context.Cancellation.ThrowIfCancellationRequested();
                command.ExecuteNonQuery();
            }

            session.Execute($"DROP SCHEMA IF EXISTS {SqlTable.Staging} CASCADE");
            return new SqlResult(session, Result, tables, _outline.Uses, context);
        }
        catch (DbException exception)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            throw context.Source.Error(Explain(exception.Message));
        }
    }

    private List<SqlTable> Load(DuckDbSession session, string sql, Dictionary<string, object?> parameters, TransformContext context)
    {
        List<SqlTable> tables = context.Input is { } input ? [new(session, Input, input, context, _outline.Uses)] : [];
        tables.AddRange(context.TableNames.Where(_outline.Reads).Select(name => new SqlTable(session, name, context.OpenTable(name), context, _outline.Uses)));
        if (new SqlBinder(session, tables, SqlText.AsSubquery(sql), parameters).Bind(_outline.Uses) is { } error)
        {
            throw context.Source.Error(Explain(error));
        }

        foreach (var table in tables)
        {
            table.FinishLoading();
            if (ExcludesBy(table.Name) && context.FirstFaults.TryGetValue(table.Name, out var fault))
            {
                throw context.Source.Error($"The query leaves out rows by the table {Names.Quote(table.Name)}, and one of that table's rows failed, "
                    + $"so a row could be sent that must not be. Mend it: {fault.Reason}");
            }

            if (table is { Name: not Input, IsEmpty: true })
            {
                context.Source.Note($"The table {Names.Quote(table.Name)} has no rows.");
            }

            foreach (var absent in table.AbsentColumns.Where(_ => table.Columns.Count > 0))
            {
                context.Source.Note($"No row of {Names.Quote(table.Name)} has {Names.Quote(absent.Name)}, so it is NULL.");
            }
        }

        return tables;
    }
}
