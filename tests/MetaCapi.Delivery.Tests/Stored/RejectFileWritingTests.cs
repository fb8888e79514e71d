namespace MetaCapi.Delivery.Tests;

/// <summary>A rejects file that runs out of room, is rotated, or has several writers.</summary>
public sealed class RejectFileWritingTests : IDisposable
{
    private const int Batches = 150;
    private const int RowsInBatch = 40;

    private readonly TempFolder _folder = new();

    private string Path => _folder["rejects.jsonl"];

    [SmallDiskFact]
    public Task On_a_full_disk_no_part_of_a_batch_stays() => ChildProcess.RunOnDiskAsync(64, FillDiskAsync);

    [LinuxFact]
    public Task At_a_file_size_limit_no_part_of_a_batch_stays() => ChildProcess.RunWithFileSizeLimitAsync(64, ReachLimitAsync);

    [Theory]
    [InlineData("moved")]
    [InlineData("deleted")]
    [InlineData("truncated")]
    [InlineData("replaced")]
    public async Task After_a_rotation_rejects_go_to_the_path_again(string rotation)
    {
        using var file = new RejectFile(Path);
        await file.WriteAsync(Rows(1, 2));
        if (rotation is "moved" or "replaced")
        {
            File.Move(Path, _folder["old.jsonl"]);
        }

        if (rotation is "truncated" or "replaced")
        {
            new FileStream(Path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite).Dispose();
        }

        if (rotation == "deleted")
        {
            File.Delete(Path);
        }

        await file.WriteAsync(Rows(3, 1));

        Assert.Equal([3], RejectFile.Read(Path).Select(row => row.Row));
        Assert.True(OperatingSystem.IsWindows() || rotation == "replaced" || File.GetUnixFileMode(Path) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }

    [Fact]
    public async Task A_foreign_file_that_took_its_place_is_refused_until_it_is_gone()
    {
        using var file = new RejectFile(Path);
        File.Delete(Path);
        await File.WriteAllTextAsync(Path, "order_id\n1\n");

        Assert.Contains("is not a rejects file", (await Assert.ThrowsAsync<InvalidDataException>(() => file.WriteAsync(Rows(1, 1)).AsTask())).Message);
        Assert.Equal("order_id\n1\n", await File.ReadAllTextAsync(Path));

        File.Delete(Path);
        await file.WriteAsync(Rows(2, 1));
        Assert.Equal(2, Assert.Single(RejectFile.Read(Path)).Row);
    }

    [Fact]
    public async Task Processes_and_instances_that_share_a_file_lose_and_tear_no_line()
    {
        using ChildProcess first = ChildProcess.Start(AppendOnSignalAsync, Path), second = ChildProcess.Start(AppendOnSignalAsync, Path);
        Assert.Equal(("ready", "ready"), (await first.ReadLineAsync(), await second.ReadLineAsync()));

        first.CloseInput();
        second.CloseInput();
        await Task.WhenAll(Task.Run(() => AppendAsync(Path)), Task.Run(() => AppendAsync(Path)), first.SucceedsAsync(), second.SucceedsAsync());

        Assert.Equal(Rig.Numbers(1, Batches * RowsInBatch).Select(row => KeyValuePair.Create(row, 4)), RejectFile.Read(Path).CountBy(row => row.Row));
    }

    [Fact]
    public async Task A_reader_that_is_halfway_holds_up_no_writer()
    {
        using var file = new RejectFile(Path);
        await file.WriteAsync(Rows(1, 2));
        using var reader = RejectFile.Read(Path).GetEnumerator();
        reader.MoveNext();

        await file.WriteAsync(Rows(3, 1));

        Assert.Equal((true, false, 3), (reader.MoveNext(), reader.MoveNext(), RejectFile.Read(Path).Count()));
    }

    [LinuxFact]
    public async Task Standard_output_and_the_null_device_take_rejects()
    {
        using var child = ChildProcess.Start(WriteToDevicesAsync, "/dev/stdout");

        Assert.StartsWith("{\"rejects_version\":1,\"row\":7,", await child.ReadLineAsync());
        await child.SucceedsAsync();
    }

    [Fact]
    public async Task A_closed_file_takes_nothing()
    {
        var file = new RejectFile(Path);
        file.Dispose();

        await Assert.ThrowsAsync<ObjectDisposedException>(() => file.WriteAsync(Rows(1, 1)).AsTask());
        Assert.Empty(RejectFile.Read(Path));
    }

    public void Dispose() => _folder.Dispose();

    private static Task FillDiskAsync(string folder) => OverflowAsync(folder, "the disk is full. Free some space");

    private static Task ReachLimitAsync(string folder) => OverflowAsync(folder, "ulimit -f");

    private static async Task OverflowAsync(string folder, string cause)
    {
        var path = System.IO.Path.Join(folder, "rejects.jsonl");
        using var file = new RejectFile(path);
        await file.WriteAsync(Rows(1, 10));
        var before = await File.ReadAllBytesAsync(path);

        var error = await Assert.ThrowsAsync<IOException>(() => file.WriteAsync(Rows(100, 2000)).AsTask());

        Assert.Equal(before, await File.ReadAllBytesAsync(path));
        Assert.Contains(path, error.Message);
        Assert.Contains(cause, error.Message);
        await file.WriteAsync(Rows(11, 10));
        Assert.Equal(Rig.Numbers(1, 20), RejectFile.Read(path).Select(row => row.Row));
    }

    private static async Task WriteToDevicesAsync(string path)
    {
        using RejectFile nowhere = new("/dev/null"), output = new(path);
        await nowhere.WriteAsync(Rows(1, 1));
        await output.WriteAsync(Rows(7, 1));
    }

    private static async Task AppendOnSignalAsync(string path)
    {
        Console.WriteLine("ready");
        await Console.In.ReadToEndAsync();
        await AppendAsync(path);
    }

    private static async Task AppendAsync(string path)
    {
        using var file = new RejectFile(path);
        for (var batch = 0; batch < Batches; batch++)
        {
            await file.WriteAsync(Rows(1 + (batch * RowsInBatch), RowsInBatch));
        }
    }

    private static RejectedRow[] Rows(int first, int count) =>
        [.. Enumerable.Range(first, count).Select(row => new RejectedRow { Row = row, PixelId = Rig.Pixel, Reason = "no event" })];
}
