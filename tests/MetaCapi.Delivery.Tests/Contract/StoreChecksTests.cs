using MetaCapi.Etl;

namespace MetaCapi.Delivery.Tests;

public sealed class StoreChecksTests
{
    private static readonly Dictionary<string, Flaw[]> FlawsByCheck = new()
    {
        ["The ledger finds"] = [Flaw.LedgerKeepsCallersMemory, Flaw.LedgerFindsEverything],
        ["The ledger compares"] = [Flaw.LedgerComparesHalfKeys],
        ["The ledger takes repeats"] = [Flaw.LedgerRefusesRepeats],
        ["The ledger outlasts"] = [Flaw.LedgerDiesWithItsHandle],
        ["A prefix is plain text"] = [Flaw.PrefixIsALikePattern, Flaw.PrefixIgnoresCase, Flaw.PrefixMatchesAnywhere],
        ["A record keeps"] = [Flaw.ValuesAreCut, Flaw.ValuesAreLatin1, Flaw.EmptyValueRemoves],
        ["A record is replaced"] = [Flaw.RecordsAreNotReplaced, Flaw.RemovalGoesByPrefix],
        ["Records outlast"] = [Flaw.RecordsDieWithTheirHandle],
        ["A lock keeps others out"] = [Flaw.LockIsPerHandle, Flaw.LockIsReentrant, Flaw.LockNamesNoHolder],
        ["A lock is free"] = [Flaw.LockIsNeverFreed, Flaw.LockIsFreedAgain],
        ["The outbox gives"] = [Flaw.OutboxKeepsCallersMemory, Flaw.OutboxGivesNewestFirst],
        ["The outbox keeps pixels apart"] = [Flaw.OutboxIgnoresPixels],
        ["The outbox removes"] = [Flaw.OutboxReusesIds],
        ["The outbox stores all"] = [Flaw.OutboxKeepsPartOfABatch],
        ["A reader that follows"] = [Flaw.OutboxCommitsOutOfOrder],
        ["One drain at a time"] = [Flaw.LeaseIsAlwaysGranted, Flaw.LeaseCoversAllPixels],
        ["A lease lapses"] = [Flaw.LeaseNeverLapses, Flaw.LeaseIsRenewedByAnyone, Flaw.LeaseIsFreedByAnyone],
        ["A renewal extends"] = [Flaw.RenewalDoesNotExtend],
    };

    [Fact]
    public Task A_store_without_a_flaw_passes() => CheckAsync(Flaw.None, withOutbox: true);

    [Fact]
    public Task The_outbox_is_checked_only_if_it_is_given() => CheckAsync(Flaw.OutboxIgnoresPixels, withOutbox: false);

    /// <summary>All at once, since the checks of an outbox wait for leases to lapse.</summary>
    [Fact]
    public Task Each_flaw_fails_the_check_that_is_about_it() => Task.WhenAll(Enum.GetValues<Flaw>().Except([Flaw.None]).Select(async flaw =>
    {
        var check = FlawsByCheck.Single(pair => pair.Value.Contains(flaw)).Key;

        var error = await Record.ExceptionAsync(() => CheckAsync(flaw, withOutbox: flaw >= Flaw.OutboxKeepsCallersMemory));

        Assert.True(error is InvalidOperationException && error.Message.Contains($"\n- {check}"), $"{flaw} was not caught by '{check}'. {error?.Message}");
    }));

    private static Task CheckAsync(Flaw flaw, bool withOutbox)
    {
        var data = new FlawedStore.Data(flaw);
        return StoreChecks.RunAsync(() => Task.FromResult<IJobStore>(new FlawedStore(data, flaw)), withOutbox ? store => ((FlawedStore)store).Outbox : null);
    }
}
