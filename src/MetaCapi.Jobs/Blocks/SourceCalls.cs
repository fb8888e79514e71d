using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Blocks;

/// <summary>Calls an <see cref="IRowSource"/>, which may be anyone's code.</summary>
internal static class SourceCalls
{
    /// <summary>An exception other than a <see cref="SourceException"/> is told by its type alone, since its message may quote a row.</summary>
    public static async ValueTask<T> RunAsync<T>(Func<ValueTask<T>> call, SourceContext context, CancellationToken cancellationToken)
    {
        try
        {
            return await call().ConfigureAwait(false);
        }
        catch (Exception exception) when (exception is not (SourceException or OutOfMemoryException))
        {
            cancellationToken.ThrowIfCancellationRequested();
            var detail = exception.TargetSite?.DeclaringType == typeof(RowBlock) ? exception.Message : "The message is left out, since it may quote a value.";
            throw context.Error($"It failed with {exception.GetType().Name}. {detail}");
        }
    }

    /// <summary>As <see cref="RunAsync"/>, on this thread.</summary>
    public static T Wait<T>(Func<ValueTask<T>> call, SourceContext context, CancellationToken cancellationToken) =>
        Block(() => RunAsync(call, context, cancellationToken).AsTask()).GetAwaiter().GetResult();

    /// <summary>A failure to close must not hide how the reading went.</summary>
    public static void Close(IAsyncDisposable blocks) => _ = Block(async () => await blocks.DisposeAsync().ConfigureAwait(false)).Exception;

    // The source must not need this thread's context to go on, since the thread is waiting for it.
    private static TTask Block<TTask>(Func<TTask> start)
        where TTask : Task
    {
        var own = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        try
        {
            var task = start();
            ((Task)task).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            return task;
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(own);
        }
    }
}
