using MetaCapi.OldProgram;

if (args is not [var release, var checkout])
{
    Console.Error.WriteLine("Run .ci/compat, which passes the release's commit and the checkout's folder.");
    return 2;
}

(string Name, Func<Task> Run)[] checks =
[
    ("A typed row", TypedRow.CheckAsync),
    ("Untyped rows", UntypedRows.CheckAsync),
    ("Custom steps", CustomSteps.CheckAsync),
    ("Its own ledger and reject sink", OwnImplementations.CheckLedgerAndRejectsAsync),
    ("Its own outbox", OwnImplementations.CheckOutboxAsync),
    // Last, when the other checks have loaded every library that they need.
    ("The release's program on today's libraries", () => LoadedAssemblies.CheckAsync(release, checkout)),
];

var exitCode = 0;
foreach (var (name, run) in checks)
{
    try
    {
        await run();
        Console.WriteLine($"ok: {name}");
    }
    catch (Exception exception)
    {
        Console.WriteLine($"FAILED: {name}: {exception}");
        exitCode = 1;
    }
}

return exitCode;
