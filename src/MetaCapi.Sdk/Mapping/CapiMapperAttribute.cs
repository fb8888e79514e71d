namespace MetaCapi;

/// <summary>Has the build compile a YAML mapping into this partial type, which then implements <see cref="IEventMapper{TRow}"/>.</summary>
/// <typeparam name="TRow">A class, record or struct; or a data reader, JSON element, dictionary or <see cref="TableRow"/>.</typeparam>
/// <param name="mapping">The mapping's file name, with as many of its folders as make it unique.</param>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct, Inherited = false)]
public sealed class CapiMapperAttribute<TRow>(string mapping) : Attribute
{
    /// <summary>The mapping's file name.</summary>
    public string Mapping { get; } = mapping;
}
