using MetaCapi.Jobs.Definition;

namespace MetaCapi.Cli;

/// <summary>Whether a run could use a job's state in PostgreSQL. As a first run would, this creates the tables if they are missing.</summary>
internal static class SharedStateCheck
{
    private const string Subject = WrittenFileChecks.StateSubject;

    public static async Task<CheckResult> RunAsync(StateDefinition state, TimeSpan timeout, CancellationToken stop)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(timeout);
        try
        {
            var store = await state.OpenAsync(TimeProvider.System, patience.Token).WaitAsync(patience.Token);
            using (store as IDisposable)
            {
                await store.Ledger.EnsureCanRecordAsync(events: 1, patience.Token);

                // Removing a record that is not there needs the same rights as saving a position.
                await store.WriteRecordAsync("doctor", null, patience.Token);
                return CheckResult.Ok(Subject, "The store in PostgreSQL can be written.");
            }
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            return CheckResult.NoAnswer(Subject, "The store", timeout);
        }
        catch (Exception error) when (ToolCommand.ExplainsItself(error))
        {
            return CheckResult.LocalFault(Subject, error.Message);
        }
    }
}
