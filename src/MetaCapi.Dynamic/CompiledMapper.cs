using System.Runtime.Loader;
using MetaCapi.CompilerServices;

namespace MetaCapi.Dynamic;

/// <summary>A mapper that was compiled at run time. It is safe to share between threads.</summary>
/// <typeparam name="TRow">The type of a row.</typeparam>
public sealed class CompiledMapper<TRow> : IEventMapper<TRow>, IDisposable
{
    private IEventMapper<TRow>? _mapper;
    private AssemblyLoadContext? _context;

    internal CompiledMapper(IEventMapper<TRow> mapper, AssemblyLoadContext context, string source, IReadOnlyList<MappingDiagnostic> warnings) =>
        (_mapper, _context, Source, Warnings) = (mapper, context, source, warnings);

    /// <summary>What the build would have warned of.</summary>
    public IReadOnlyList<MappingDiagnostic> Warnings { get; }

    internal string Source { get; }

    internal AssemblyLoadContext? Context => _context;

    void IEventMapper<TRow>.Map(TRow row, EventWriter writer) =>
        (_mapper ?? throw new MappingException("The mapper has been disposed of.")).Map(row, writer);

    /// <summary>Unloads the mapper's code.</summary>
    public void Dispose()
    {
        _mapper = null;
        Interlocked.Exchange(ref _context, null)?.Unload();
    }
}
