using MetaCapi.Shared;
using Npgsql;
using NpgsqlTypes;

namespace MetaCapi.Postgres;

/// <summary>
/// Turns <c>@name</c> into <c>$1</c>. Npgsql would do that too, but loses its place in some strings, such as <c>E'a''b\''</c>,
/// and what it then leaves as <c>@name</c> is an absolute value to the server.
/// </summary>
internal static class BoundCommand
{
    public static NpgsqlBatchCommand Create(string sql, IReadOnlyCollection<KeyValuePair<string, object?>> parameters)
    {
        var command = new NpgsqlBatchCommand();
        var placeholders = new Dictionary<string, string>();
        command.CommandText = SqlText.ReplaceParameters(sql, name =>
        {
            if ((Find(name, StringComparer.Ordinal) ?? Find(name, StringComparer.OrdinalIgnoreCase)) is not var (key, value))
            {
                return null;
            }

            if (placeholders.TryAdd(key, $"${placeholders.Count + 1}"))
            {
                command.Parameters.Add(ToParameter(value));
            }

            return placeholders[key];
        });
        return command;

        KeyValuePair<string, object?>? Find(string name, StringComparer comparer) =>
            parameters.FirstOrDefault(pair => comparer.Equals(pair.Key.TrimStart('@', ':'), name)) is { Key: not null } found ? found : null;
    }

    private static NpgsqlParameter ToParameter(object? value) => value switch
    {
        null or string => new() { NpgsqlDbType = NpgsqlDbType.Unknown, Value = value ?? DBNull.Value },
        DateTimeOffset instant => new() { Value = instant.ToUniversalTime() },
        _ => new() { Value = value },
    };
}
