namespace MetaCapi.Dynamic;

/// <summary>How a table without a mapping is read. Its columns decide.</summary>
public enum MappingMode
{
    /// <summary>Each column is one field, by its wire or everyday name, such as <c>em</c> or <c>email</c>.</summary>
    Flat,

    /// <summary>There is a <c>user_data</c> column. Columns are named as event fields, and objects are structs or JSON text.</summary>
    Structured,

    /// <summary>There is an <c>event_payload</c> column, which holds one whole event as JSON.</summary>
    Payload,
}
