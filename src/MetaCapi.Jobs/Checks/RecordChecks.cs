using static MetaCapi.Jobs.Checks.StoreCheck;

namespace MetaCapi.Jobs.Checks;

internal static class RecordChecks
{
    public static StoreCheck[] All =>
    [
        new("A prefix is plain text", MatchesPrefixesAsync),
        new("A record keeps its name and value exactly", KeepsTextAsync),
        new("A record is replaced and removed", ReplacesAndRemovesAsync),
        new("Records are written at once", TakesWritersAtOnceAsync),
        new("Records outlast their handles", OutlastsAsync),
    ];

    private static async Task MatchesPrefixesAsync(StoreHandles handles)
    {
        var store = await handles.OpenAsync().ConfigureAwait(false);
        string[] endings = ["a", "a%b", "a_b", "axb", @"a\b", @"a\%", "a*b", "a?b", "a[x]b", "a'b", "A", "Axb", "a ", "ä", "a\U0001F600b", "p/a"];
        string[] names = [.. endings.Select(ending => $"p/{ending}"), "other/p/a"];
        foreach (var name in names)
        {
            await store.WriteRecordAsync(name, name).ConfigureAwait(false);
        }

        string[] prefixes = ["p/", "p/a%", "p/a_", @"p/a\", "p/a*", "p/a?", "p/a[x]", "p/a'", "p/A", "p/a ", "p/a\U0001F600", "p/none", "P/", .. names];
        foreach (var prefix in prefixes)
        {
            var expected = names.Where(name => name.StartsWith(prefix, StringComparison.Ordinal)).ToDictionary(name => name);
            await RequireRecordsAsync(store, prefix, expected, $"The prefix '{prefix}' did not give exactly its records.").ConfigureAwait(false);
        }

        var all = await store.ReadRecordsAsync("").ConfigureAwait(false);
        Require(names.All(all.ContainsKey), "The empty prefix did not give every record.");
    }

    private static async Task KeepsTextAsync(StoreHandles handles)
    {
        var store = await handles.OpenAsync().ConfigureAwait(false);
        var records = new Dictionary<string, string>
        {
            ["text/empty"] = "",
            ["text/number"] = "007.50",
            ["text/spaces"] = " a\r\n\tb ",
            ["text/json"] = """{"b": 1,  "a": "'\\"}""",
            ["text/\u00e9"] = "Köln 東京 \U0001F600",
            ["text/e\u0301"] = "e\u0301",
            ["text/large"] = string.Join('.', Enumerable.Range(100_000, 150_000)),
            [$"text/{new string('n', 1000)}1"] = "first",
            [$"text/{new string('n', 1000)}2"] = "second",
        };
        foreach (var (name, value) in records)
        {
            await store.WriteRecordAsync(name, value).ConfigureAwait(false);
        }

        const string Changed = "A record came back changed. They hold Unicode, white space, an empty value, one of 1 MB, and names of 1,000 characters.";
        await RequireRecordsAsync(store, "text/", records, Changed).ConfigureAwait(false);
    }

    private static async Task ReplacesAndRemovesAsync(StoreHandles handles)
    {
        var stores = await handles.OpenTwoAsync().ConfigureAwait(false);
        await stores[0].WriteRecordAsync("change/ab", "kept").ConfigureAwait(false);
        foreach (var value in (string?[])["a longer first value", "second", null, null])
        {
            await stores[0].WriteRecordAsync("change/a", value).ConfigureAwait(false);
            var expected = new Dictionary<string, string> { ["change/ab"] = "kept" };
            if (value is not null)
            {
                expected["change/a"] = value;
            }

            var wrong = value is null ? "Writing null did not remove exactly that record." : "Another handle did not read the value that was written last.";
            await RequireRecordsAsync(stores[1], "change/", expected, wrong).ConfigureAwait(false);
        }
    }

    private static async Task TakesWritersAtOnceAsync(StoreHandles handles)
    {
        const int Writers = 8;
        var stores = await handles.OpenTwoAsync().ConfigureAwait(false);
        await AtOnceAsync(Writers, async writer =>
        {
            await stores[writer % 2].WriteRecordAsync("many/shared", "same").ConfigureAwait(false);
            await stores[writer % 2].WriteRecordAsync($"many/{writer}", "own").ConfigureAwait(false);
        }).ConfigureAwait(false);

        var expected = Enumerable.Range(0, Writers).ToDictionary(writer => $"many/{writer}", _ => "own");
        expected["many/shared"] = "same";
        await RequireRecordsAsync(stores[0], "many/", expected, "A record was lost.").ConfigureAwait(false);
    }

    private static async Task OutlastsAsync(StoreHandles handles)
    {
        var store = await handles.OpenAsync().ConfigureAwait(false);
        await store.WriteRecordAsync("lasting/kept", "1").ConfigureAwait(false);
        await store.WriteRecordAsync("lasting/removed", "2").ConfigureAwait(false);
        await store.WriteRecordAsync("lasting/removed", null).ConfigureAwait(false);
        store = await handles.ReopenAsync().ConfigureAwait(false);
        await RequireRecordsAsync(store, "lasting/", new() { ["lasting/kept"] = "1" }, "A change was undone when the store was opened again.")
            .ConfigureAwait(false);
    }

    private static async Task RequireRecordsAsync(IJobStore store, string prefix, Dictionary<string, string> expected, string whatWentWrong)
    {
        var records = await store.ReadRecordsAsync(prefix).ConfigureAwait(false);
        Require(records.Count == expected.Count && records.All(record => expected.GetValueOrDefault(record.Key) == record.Value), whatWentWrong);
    }
}
