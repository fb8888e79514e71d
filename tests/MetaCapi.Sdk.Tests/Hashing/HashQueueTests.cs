using System.Runtime.Intrinsics;
using System.Security.Cryptography;
using System.Text;
using MetaCapi.Hashing;

namespace MetaCapi.Tests.Hashing;

public class HashQueueTests
{
    private const int Hex = 64;

    // Every width runs on any processor, in software where it must.
    private static readonly Dictionary<string, Sha256Engine> Engines = new()
    {
        ["512"] = new Sha256Kernel<Lanes512, Vector512<uint>>(),
        ["256"] = new Sha256Kernel<Lanes256, Vector256<uint>>(),
        ["128"] = new Sha256Kernel<Lanes128, Vector128<uint>>(),
        ["platform"] = new PlatformSha256(),
    };

    public static TheoryData<string> Widths => [.. Engines.Keys];

    [Theory]
    [MemberData(nameof(Widths))]
    public void Every_length_to_300_bytes_equals_the_framework_alone_and_among_others(string width)
    {
        var random = new Random(1);
        var queue = new HashQueue(Engines[width]);
        var messages = Enumerable.Range(0, 301).Select(length => Bytes(length, random)).ToArray();

        Assert.All(messages, message => AssertDigests(queue, [message]));
        AssertDigests(queue, messages);
        random.Shuffle(messages);
        AssertDigests(queue, messages);
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void Any_number_of_queued_values_equals_the_framework(string width)
    {
        var random = new Random(2);
        var queue = new HashQueue(Engines[width]);
        foreach (var count in Enumerable.Range(0, 70).Concat([127, 128, 129, 500]))
        {
            AssertDigests(queue, [.. Enumerable.Range(0, count).Select(_ => Bytes(random.Next(8) == 0 ? random.Next(301) : random.Next(56), random))]);
        }
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void A_value_of_many_blocks_equals_the_framework(string width) =>
        AssertDigests(new HashQueue(Engines[width]), [Bytes(5000, new Random(3)), "short"u8.ToArray()]);

    [Fact]
    public void Dropped_values_are_never_written()
    {
        var queue = new HashQueue(Sha256Engine.Default);
        var output = new byte[3 * Hex];
        Add(queue, "kept"u8.ToArray(), 0);
        Add(queue, "dropped"u8.ToArray(), Hex);
        Add(queue, new byte[200], 2 * Hex);

        queue.DropFrom(Hex);
        queue.Flush(output);

        Assert.Equal(Expected("kept"u8.ToArray()) + new string('\0', 2 * Hex), Encoding.ASCII.GetString(output));
    }

    [Fact]
    public void Every_code_of_one_or_two_letters_has_its_digest_ready()
    {
        var letters = Enumerable.Range('a', 26).Select(letter => (byte)letter).ToList();
        var codes = letters.SelectMany(first => letters.Select(second => new[] { first, second }).Append([first]));

        Assert.All(codes, code => Assert.Equal(Expected(code), Encoding.ASCII.GetString(LetterDigests.Find(code))));
        Assert.All(new[] { "", "a1", "A", "{", "usa" }, other => Assert.True(LetterDigests.Find(Encoding.ASCII.GetBytes(other)).IsEmpty));
    }

    [Fact]
    public void The_switch_chooses_the_platform()
    {
        // Settled first, so that the other tests keep their engine.
        Assert.IsNotType<PlatformSha256>(Sha256Engine.Default);
        AppContext.SetSwitch("MetaCapi.UsePlatformSha256", true);
        var chosen = Sha256Engine.Choose();
        AppContext.SetSwitch("MetaCapi.UsePlatformSha256", false);

        Assert.IsType<PlatformSha256>(chosen);
    }

    private static void AssertDigests(HashQueue queue, byte[][] messages)
    {
        var output = new byte[messages.Length * Hex];
        for (var i = 0; i < messages.Length; i++)
        {
            Add(queue, messages[i], i * Hex);
            queue.FlushIfFull(output);
        }

        queue.Flush(output);
        Assert.Equal(messages.Select(Expected), output.Chunk(Hex).Select(Encoding.ASCII.GetString));
    }

    // A normalizer may leave anything in the room past its result.
    private static void Add(HashQueue queue, byte[] message, int target)
    {
        var room = queue.Reserve(message.Length + 100);
        room[..(message.Length + 100)].Fill(0xAA);
        message.CopyTo(room);
        queue.Commit(message.Length, target);
    }

    private static string Expected(byte[] message) => Convert.ToHexStringLower(SHA256.HashData(message));

    private static byte[] Bytes(int length, Random random)
    {
        var bytes = new byte[length];
        random.NextBytes(bytes);
        return bytes;
    }
}
