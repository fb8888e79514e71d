using System.Globalization;
using System.Text.Json;
using CsvHelper;
using CsvHelper.Configuration;

namespace MetaCapi.Benchmarks;

/// <summary>What <c>metacapi preview</c> is compared with: an ordinary program that prints a CSV file's events as JSON Lines.</summary>
internal static class CsvHelperProgram
{
    public static void Run(string path)
    {
        var configuration = new CsvConfiguration(CultureInfo.InvariantCulture) { PrepareHeaderForMatch = column => column.Header.Replace("_", "").ToLowerInvariant() };
        using var csv = new CsvReader(new StreamReader(path), configuration);
        using var output = new BufferedStream(Console.OpenStandardOutput(), 1 << 16);
        foreach (var order in csv.GetRecords<Order>())
        {
            output.Write(JsonSerializer.SerializeToUtf8Bytes(OrdinaryMapping.ToEvent(order), EventJson.Default.ServerEvent));
            output.WriteByte((byte)'\n');
        }
    }
}
