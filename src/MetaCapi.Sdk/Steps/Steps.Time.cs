using System.Runtime.CompilerServices;

namespace MetaCapi.CompilerServices;

public sealed partial class Steps
{
    /// <summary>The <c>to_epoch</c> step: Unix seconds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell ToEpoch(scoped in Cell value) => Insist(_reader.ReadEpochSeconds(value));

    /// <summary>The <c>format</c> rule: reads text as a date in exactly that spelling.</summary>
    public Cell ParseTime(Cell value, string format) => _reader.ReadTime(value, format);
}
