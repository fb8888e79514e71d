using System.Globalization;
using MetaCapi.Etl.Tests.Jobs;
using MetaCapi.Testing;

namespace MetaCapi.Etl.Tests.Positions;

/// <summary>
/// Seeded histories of a feed. The model is the manual's promise: a sound row of the job's shop arrives once, unless it was committed
/// later than its value by more than the lookback. It knows nothing of watermarks.
/// </summary>
public sealed class FeedModelTests(PostgresServer server) : IClassFixture<PostgresServer>
{
    private const int Steps = 45, LookbackSeconds = 60;
    private const string Rejects = "rejects: r.jsonl\n";

    public static IEnumerable<object[]> Histories =>
        from type in new[] { Feed.Csv, "timestamptz", "timestamp", "text" }
        from seed in Enumerable.Range(1, type == Feed.Csv ? 12 : 3)
        select new object[] { type, seed };

    [PostgresTheory]
    [MemberData(nameof(Histories))]
    public async Task Every_promised_row_arrives_once(string type, int seed)
    {
        using var history = new History(server, type, seed);

        for (var step = 0; step < Steps; step++)
        {
            await history.StepAsync();
        }

        await history.RunAsync();
        var idle = await history.RunAsync();

        Assert.Empty(history.Promised.Except(history.Arrived));
        Assert.Empty(history.Arrived.Except(history.Allowed));
        Assert.Equal(history.Arrived.Distinct(), history.Arrived);
        Assert.Equal(0, idle!.Total.RowsRead);
        Assert.InRange(history.Promised.Count, 15, int.MaxValue);
    }

    private sealed class History : IDisposable
    {
        private readonly Feed _feed;
        private readonly Random _random;
        private readonly ShiftedClock _clock = new();
        private readonly PostgresServer _server;
        private readonly string _type;
        private readonly string _schema = $"s{Guid.NewGuid():N}";
        private readonly bool _hasSharedState;
        private readonly List<string> _ids = [];
        private readonly HashSet<string> _refused = [];

        public History(PostgresServer server, string type, int seed)
        {
            (_server, _type, _random, _hasSharedState) = (server, type, new Random(seed), type != Feed.Csv && seed % 2 == 1);

            // Without deduplication the sandbox keeps every copy that it is sent.
            var sandbox = new SandboxOptions
            {
                Deduplicate = false,
                BatchRule = BatchRule.RefuseAll,
                RefuseEvent = json => _refused.Contains(json.GetProperty("event_id").GetString()),
            };
            _feed = new Feed(server, type, new JobRig(sandbox));
            _feed.Rig.Folder.Write("shop.cs", """
                public static class Shop
                {
                    public static Dictionary<string, object?>? ApplyTransform(Dictionary<string, object?> row, string shop) =>
                        shop.Equals(row["shop"]) ? row : null;
                }
                """);
            if (_hasSharedState)
            {
                server.Execute($"CREATE SCHEMA {_schema}");
            }
        }

        public HashSet<string> Promised { get; } = [];

        /// <summary>Rows that came too late may still arrive.</summary>
        public HashSet<string> Allowed { get; } = [];

        public List<string> Arrived => [.. _feed.Rig.Sandbox.Events.Where(stored => stored.PixelId == "1").Select(stored => stored.EventId)];

        public async Task StepAsync()
        {
            _clock.Seconds += _random.Next(3) * 20;
            for (var count = _random.Next(4); count > 0; count--)
            {
                ChangeARow();
            }

            await (_random.Next(10) switch
            {
                0 or 1 => RunAsync(),
                2 => RunAsync(outage: true),
                3 => RunAsync(stops: true),
                4 => RunAsync(pixel: "999"),
                5 => RunAsync(shop: "fr"),
                _ => Task.CompletedTask,
            });
        }

        public async Task<JobSummary?> RunAsync(bool outage = false, bool stops = false, string pixel = "", string shop = "de")
        {
            using var stop = new CancellationTokenSource();
            var (sandbox, batchesLeft) = (_feed.Rig.Sandbox, _random.Next(3));
            var options = _feed.Rig.Options with { Send = new SendOptions { StopToken = stop.Token, OnBatch = _ => OnBatch() } };
            (options.Client.BatchSize, options.Client.MaxConcurrency, options.Client.PixelId, options.Client.TimeProvider) = (2, 1, pixel, _clock);
            sandbox.StandingFault = outage && batchesLeft == 0 ? SandboxFault.Html(503) : null;
            return await Load(shop).RunAsync(options);

            void OnBatch()
            {
                sandbox.StandingFault = outage && --batchesLeft <= 0 && batchesLeft > -2 ? SandboxFault.CutBeforeStoring() : null;
                if (stops && --batchesLeft <= 0)
                {
                    stop.Cancel();
                }
            }
        }

        public void Dispose() => _feed.Dispose();

        // A file is filtered by a token, and a query by a parameter, so that its position moves during the run.
        private Job Load(string shop)
        {
            var job = _type == Feed.Csv
                ? _feed.Job($"lookback: {LookbackSeconds}s", Rejects + "transforms: {function_path: shop.cs, tokens: {shop: de}}")
                : _feed.Job($"lookback: {LookbackSeconds}s, parameters: {{shop: {shop}}}", Rejects, "WHERE shop = @shop");
            job = _hasSharedState ? job.Replace("s.db", $"{{postgres: '{_server.ConnectionString};Search Path={_schema}'}}", StringComparison.Ordinal) : job;
            return _feed.Rig.Load(job, _type == Feed.Csv ? [("shop", shop)] : []);
        }

        private void ChangeARow()
        {
            var kind = _random.Next(12);
            var isUpdate = kind == 0 && _ids.Count > 0;
            var id = isUpdate ? _ids[_random.Next(_ids.Count)] : $"{_ids.Count}";
            var lateness = kind switch
            {
                1 or 2 => _random.Next(LookbackSeconds + 1),
                3 => LookbackSeconds + 200,
                4 => -36_000,
                5 => -_random.Next(100),
                _ => 0,
            };
            var (isBad, isOtherShop) = (kind == 6, kind == 7);
            _feed.Put(id, kind == 8 ? "" : Spell(_clock.GetUtcNow().AddSeconds(-lateness)), isBad ? "x" : $"{_random.Next(1, 99)}", isOtherShop ? "fr" : "de");
            _ids.AddRange(isUpdate ? [] : [id]);
            if (kind == 9)
            {
                _refused.Add(id);
            }

            // The other shop's run sends its rows to the same pixel.
            if (!isBad && !_refused.Contains(id))
            {
                Allowed.Add(id);
                Promised.UnionWith(lateness <= LookbackSeconds && !isOtherShop ? [id] : []);
            }
        }

        private string Spell(DateTimeOffset time) =>
            time.UtcDateTime.ToString(_type == "timestamptz" ? "yyyy-MM-ddTHH:mm:ssZ" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
    }

    /// <summary>Stands still between steps, two hours ago. Timers are real.</summary>
    private sealed class ShiftedClock : TimeProvider
    {
        private readonly long _start = DateTimeOffset.UtcNow.AddHours(-2).ToUnixTimeSeconds();

        public long Seconds { get; set; }

        public override DateTimeOffset GetUtcNow() => DateTimeOffset.FromUnixTimeSeconds(_start + Seconds);
    }
}
