using System.Reflection;
using MetaCapi.Etl;

namespace MetaCapi.Jobs.Packages;

/// <summary>
/// A package of ours that brings a large library with it. The core does not reference these, so that an app ships only what its jobs
/// use. It finds their types by name instead.
/// </summary>
internal sealed class OptionalPackage(string name)
{
    public static OptionalPackage Etl { get; } = new("MetaCapi.Etl");

    public static OptionalPackage Formats { get; } = new("MetaCapi.Formats");

    public static OptionalPackage Postgres { get; } = new("MetaCapi.Postgres");

    public static OptionalPackage Sqlite { get; } = new("MetaCapi.Sqlite");

    /// <summary>Calls a public constructor of one of the package's types.</summary>
    /// <param name="purpose">What the user asked for, such as "A Parquet file".</param>
    /// <param name="type">The type's full name.</param>
    /// <param name="arguments">All of the constructor's, the optional ones too.</param>
    /// <exception cref="SourceException">The app does not have the package.</exception>
    public T Create<T>(string purpose, string type, params object?[] arguments) =>
        (T)Invoke(purpose, type, member: "", BindingFlags.CreateInstance | BindingFlags.Instance, arguments);

    /// <summary>As <see cref="Create"/>, for a public static method.</summary>
    public T Call<T>(string purpose, string type, string method, params object?[] arguments) =>
        (T)Invoke(purpose, type, method, BindingFlags.InvokeMethod | BindingFlags.Static, arguments);

    private object Invoke(string purpose, string type, string member, BindingFlags kind, object?[] arguments)
    {
        var found = Type.GetType($"{type}, {name}")
            ?? throw new SourceException($"{purpose} needs the package {name}. Add it to the app: dotnet add package {name}");
        return found.InvokeMember(member, kind | BindingFlags.Public | BindingFlags.DoNotWrapExceptions, null, null, arguments, null)!;
    }
}
