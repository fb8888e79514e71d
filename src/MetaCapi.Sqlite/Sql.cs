using Microsoft.Data.Sqlite;

namespace MetaCapi.Sqlite;

/// <summary>Runs statements whose values are bound as <c>$1</c>, <c>$2</c> and so on.</summary>
internal static class Sql
{
    public static SqliteCommand Command(this SqliteConnection connection, string text, params ReadOnlySpan<object> values)
    {
        var command = connection.CreateCommand();
        command.CommandText = text;
        for (var index = 0; index < values.Length; index++)
        {
            command.Parameters.AddWithValue($"${index + 1}", values[index]);
        }

        return command;
    }

    public static int Execute(this SqliteConnection connection, string text, params ReadOnlySpan<object> values)
    {
        using var command = connection.Command(text, values);
        return command.ExecuteNonQuery();
    }

    public static object? Scalar(this SqliteConnection connection, string text, params ReadOnlySpan<object> values)
    {
        using var command = connection.Command(text, values);
        return command.ExecuteScalar();
    }

    public static long Number(this SqliteConnection connection, string text, params ReadOnlySpan<object> values) => connection.Scalar(text, values) as long? ?? 0;
}
