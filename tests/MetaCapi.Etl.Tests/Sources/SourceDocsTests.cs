namespace MetaCapi.Etl.Tests.Sources;

public sealed class SourceDocsTests
{
    [Fact]
    public void The_example_reads_a_file()
    {
        using var folder = new TestFolder();
        var path = folder.Write("orders.csv", "Orders, December\r\nzip;amount\r\n01234;19,90\r\n");
        var zips = new List<object?>();

        using TableSource orders = TableSource.Open(path, new SourceOptions { Delimiter = ';' });
        foreach (TableRow row in orders)
        {
            zips.Add(row.Problem ?? row[0].ToObject());
        }

        Assert.Equal(["01234"], zips);
    }
}
