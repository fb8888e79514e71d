using MetaCapi.Etl.Tests.Jobs;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Positions;

/// <summary>Orders whose column <c>changed</c> is a job's watermark, in a CSV file or in a table of PostgreSQL.</summary>
internal sealed class Feed : IDisposable
{
    /// <summary>The "type" of a column in a file.</summary>
    public const string Csv = "csv";

    private readonly PostgresServer? _server;
    private readonly string _table = $"t{Guid.NewGuid():N}";
    private readonly OrderedDictionary<string, (string Changed, string Total, string Shop)> _rows = [];
    private readonly List<string> _statements = [];

    public Feed(PostgresServer server, string type, JobRig? rig = null)
    {
        (_server, Rig) = (type == Csv ? null : server, rig ?? new JobRig());
        _statements.Add($"CREATE TABLE {_table} (id text PRIMARY KEY, changed {type}, shop text, email text, at timestamptz, total text);");
    }

    public JobRig Rig { get; }

    /// <summary>Adds an order, or changes the one with that id.</summary>
    public void Put(string id, string changed, string total = "5", string shop = "de")
    {
        _rows[id] = (changed, total, shop);
        _statements.Add(
            $"DELETE FROM {_table} WHERE id = '{id}'; "
            + $"INSERT INTO {_table} VALUES ('{id}', {(changed == "" ? "NULL" : $"'{changed}'")}, '{shop}', 'a@example.com', '{Time(0)}', '{total}');");
    }

    /// <summary>The text of a job on the rows so far.</summary>
    public string Job(string sourceKeys = "", string more = "", string where = "")
    {
        if (_server is null)
        {
            var lines = _rows.Select(row => $"{row.Value.Changed},{row.Value.Shop},{row.Key},a@example.com,{Time(0)},{row.Value.Total}\n");
            Rig.Folder.Write("orders.csv", $"changed,shop,{OrderColumns}{string.Concat(lines)}");
        }
        else if (_statements.Count > 0)
        {
            _server.Execute(string.Join('\n', _statements));
            _statements.Clear();
        }

        var rows = _server is null ? "path: orders.csv" : $"postgres: '{_server.Url}', query: \"SELECT * FROM {_table} {where}\"";
        return $"source: {{{rows}, watermark: changed, {sourceKeys}}}\nstate: s.db{Tail}{more}";
    }

    public Task<JobSummary> RunAsync(string sourceKeys = "", string more = "") => Rig.RunAsync(Job(sourceKeys, more));

    public void Dispose() => Rig.Dispose();
}
