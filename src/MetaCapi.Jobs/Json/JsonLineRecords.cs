namespace MetaCapi.Jobs.Json;

/// <summary>JSON Lines: each line that is not blank is a record.</summary>
internal sealed class JsonLineRecords(Utf8Window window) : IJsonRecords
{
    public bool TryRead(out ReadOnlyMemory<byte> record, out long line)
    {
        var found = window.SkipWhiteSpace() >= 0;
        line = window.Line;
        record = found ? window.Take(MeasureLine()).TrimEnd(" \t,"u8) : default;
        return found;
    }

    private int MeasureLine()
    {
        var searched = 0;
        do
        {
            if (window.Data[searched..].IndexOfAny((byte)'\n', (byte)'\r') is >= 0 and int end)
            {
                return searched + end;
            }

            searched = window.Data.Length;
        }
        while (window.Extend());

        return searched;
    }
}
