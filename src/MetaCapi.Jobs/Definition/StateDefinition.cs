using MetaCapi.Jobs.Packages;

namespace MetaCapi.Jobs.Definition;

/// <summary>A job's <c>state</c>: a file, or a PostgreSQL database. A class, since a record would print the password.</summary>
internal sealed class StateDefinition
{
    private readonly string? _connectionString;

    private StateDefinition(string? path, string? connectionString) => (Path, _connectionString) = (path, connectionString);

    public string? Path { get; }

    /// <summary>Whether several machines can use it.</summary>
    public bool IsShared => Path is null;

    /// <summary>False for a file that opening would make.</summary>
    public bool CanBeRead => IsShared || File.Exists(Path);

    public static StateDefinition OfFile(string path) => new(path, null);

    public static StateDefinition OfPostgres(string connectionString) => new(null, connectionString);

    /// <summary>The store is disposable.</summary>
    public async Task<IJobStore> OpenAsync(TimeProvider clock, CancellationToken cancellationToken)
    {
        if (Path is not null)
        {
            const string Purpose = "A state file";
            var options = OptionalPackage.Sqlite.Create<object>(Purpose, "MetaCapi.Sqlite.StateFileOptions");
            options.GetType().GetProperty(nameof(TimeProvider))!.SetValue(options, clock);
            return OptionalPackage.Sqlite.Call<IJobStore>(Purpose, "MetaCapi.Sqlite.StateFile", "Open", Path, options);
        }

        var opening = OptionalPackage.Postgres.Call<Task>(
            "State in PostgreSQL", "MetaCapi.Postgres.PostgresStore", "OpenAsync", _connectionString, null, cancellationToken);
        await opening.ConfigureAwait(false);
        return (IJobStore)opening.GetType().GetProperty(nameof(Task<>.Result))!.GetValue(opening)!;
    }
}
