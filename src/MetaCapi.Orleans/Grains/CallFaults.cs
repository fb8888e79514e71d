using System.Data.Common;
using System.Net.Sockets;
using Orleans.Serialization;
using Orleans.Storage;

namespace MetaCapi.Orleans;

/// <summary>Decides whether a failed call is made again. One instance counts the faults of one call's attempts.</summary>
internal sealed class CallFaults
{
    // Orleans throws InvalidOperationException both while a silo leaves and for a setup that lacks a service, so only a repeat tells.
    private const int MostUnclearFaults = 5;

    private int _unclear;

    public int Count { get; private set; }

    /// <summary>Whether it is a fault of the transport or the storage, which the cluster gets over.</summary>
    public static bool IsTransient(Exception error) => error switch
    {
        AggregateException all => all.InnerExceptions.All(IsTransient),
        OrleansConfigurationException or BadProviderConfigException => false,
        OrleansException or TimeoutException or OperationCanceledException or ObjectDisposedException => true,
        SocketException or HttpRequestException or DbException => true,

        // These stand in for a provider's own exception that could not travel between silos.
        CodecNotFoundException or UnavailableExceptionFallbackException => true,
        SerializerException => false,
        _ => IsAProviders(error),
    };

    public static string Describe(Exception error)
    {
        var cause = error.GetBaseException();
        return cause is InvalidDataException ? cause.Message : $"{cause.GetType().Name}: {cause.Message}";
    }

    public bool ShouldRetry(Exception error)
    {
        Count++;
        return IsTransient(error) || (error is InvalidOperationException && ++_unclear < MostUnclearFaults);
    }

    // Providers of storage and reminders throw types that this project cannot name.
    private static bool IsAProviders(Exception error) => error.GetType().Namespace?.Split('.')[0] is not ("System" or "MetaCapi");
}
