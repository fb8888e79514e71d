using MetaCapi.Jobs.Mappers;

namespace MetaCapi.Jobs.Gates;

/// <summary>The types of a job's <c>schema</c>. Text is of a type if the mapping can read it as one; nothing is converted.</summary>
internal static class SchemaTypes
{
    public static readonly Dictionary<string, ValueTest?> ByName = new()
    {
        ["any"] = null,
        ["string"] = null,
        ["integer"] = IsInteger,
        ["int"] = IsInteger,
        ["long"] = IsInteger,
        ["number"] = IsNumber,
        ["decimal"] = IsNumber,
        ["double"] = IsNumber,
        ["float"] = IsNumber,
        ["boolean"] = IsBoolean,
        ["bool"] = IsBoolean,
        ["timestamp"] = IsTime,
        ["datetime"] = IsTime,
        ["date"] = IsTime,
        ["json"] = (value, column) => JsonCells.Parse(value, column.Reader.Scratch).Kind == CellKind.Json,
    };

    // An id may have more digits than a long holds, but not digits that a spreadsheet has rounded away.
    private static bool IsInteger(Cell value, MappedColumn column) =>
        column.Reader.ReadAmount(value) is { HasValue: true } number
        && decimal.IsInteger(number.Number)
        && column.Reader.ReadInteger(value) is not { HasValue: false, Code: ErrorCode.RoundedNumber };

    // Text with two readings is a number or a time either way, so it matters only where the mapping has to choose one.
    private static bool IsNumber(Cell value, MappedColumn column) =>
        column.Reader.ReadAmount(value) is var number && (number.HasValue || (number.Code == ErrorCode.AmbiguousNumber && !column.IsNumber));

    private static bool IsTime(Cell value, MappedColumn column) =>
        column.Reader.ReadEpochMilliseconds(column.ApplyFormat(value)) is var time
        && (time.HasValue || (time.Code == ErrorCode.AmbiguousTime && !column.IsTime));

    private static bool IsBoolean(Cell value, MappedColumn column) => column.Reader.ReadBoolean(value).HasValue;
}
