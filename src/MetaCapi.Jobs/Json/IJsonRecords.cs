namespace MetaCapi.Jobs.Json;

/// <summary>Cuts JSON text into records without judging their syntax, so that a malformed one can fail alone.</summary>
internal interface IJsonRecords
{
    /// <summary>Gives the next record, valid until the next call, and the line on which it starts.</summary>
    bool TryRead(out ReadOnlyMemory<byte> record, out long line);
}
