using System.ComponentModel;
using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

/// <summary>For generated code: a field that a mapping writes, looked up once in the catalogue.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Field
{
    /// <summary>Looks up <paramref name="path"/>. A row that leaves a <paramref name="required"/> field empty fails.</summary>
    public Field(string path, bool required = false)
    {
        Path = path;
        IsRequired = required;
        Spec = FieldCatalogue.Find(path);
        Type = Spec?.Type ?? FieldType.Any;
        Bit = FieldCatalogue.BitOf(path);
        IsMatchKey = Spec?.IsMatchKey ?? false;
    }

    internal string Path { get; }

    internal bool IsRequired { get; }

    internal FieldSpec? Spec { get; }

    internal FieldType Type { get; }

    internal ulong Bit { get; }

    internal bool IsMatchKey { get; }
}
