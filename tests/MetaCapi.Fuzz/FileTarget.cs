using MetaCapi.Etl;

namespace MetaCapi.Fuzz;

/// <summary>Any bytes give rows or a <see cref="SourceException"/>.</summary>
internal static class FileTarget
{
    public static void Run(byte[] input)
    {
        try
        {
            using var source = TableSource.Open(new MemoryStream(input), "input");
            foreach (var row in source.Where(row => row.Problem is null))
            {
                for (var column = 0; column < row.Columns.Count; column++)
                {
                    row[column].ToObject();
                }
            }
        }
        catch (SourceException)
        {
        }
    }
}
