using System.Collections.Immutable;
using System.Collections.ObjectModel;
using System.ComponentModel.DataAnnotations.Schema;
using System.Net;
using System.Runtime.Serialization;
using System.Text.Json;
using System.Text.Json.Serialization;

#pragma warning disable CA1051, CA1720 // Rows may have fields, and these members are named after their types.

namespace MetaCapi.Compiler.Tests;

public abstract record Entity
{
    public string Id { get; init; } = "e1";

    public DateTimeOffset At { get; init; } = Outcome.Noon;

    [Column("legacy_code")]
    public virtual string? Code { get; init; }
}

/// <summary>A row with a member of each type that a mapping can read.</summary>
public sealed record Everything : Entity
{
    public string? Field;

    public override string? Code { get; init; }

    [JsonPropertyName("e-mail.address")]
    public string? Email { get; init; }

    public string? Text { get; init; }

    public bool? Flag { get; init; }

    public byte Byte { get; init; }

    public short? Short { get; init; }

    public int? Int { get; init; }

    public uint UInt { get; init; }

    public long? Long { get; init; }

    public ulong ULong { get; init; }

    public decimal? Decimal { get; init; }

    public double? Double { get; init; }

    public float? Float { get; init; }

    public char? Char { get; init; }

    public Guid? Guid { get; init; }

    public DateTime? DateTime { get; init; }

    public DateTimeOffset? Offset { get; init; }

    public DateOnly? Date { get; init; }

    public TimeOnly? Time { get; init; }

    public TimeSpan? Span { get; init; }

    public IPAddress? Ip { get; init; }

    public Uri? Uri { get; init; }

    public Status? Status { get; init; }

    public Buyer? Buyer { get; init; }

    public Line? Best { get; init; }

    public JsonElement Json { get; init; }

    public object? Object { get; init; }

    public byte[]? Bytes { get; init; }

    public Dictionary<string, object?>? Extras { get; init; }

    public string?[]? Array { get; init; }

    public List<string?>? List { get; init; }

    public IReadOnlyList<int?>? Numbers { get; init; }

    public ISet<Guid>? Set { get; init; }

    public ImmutableArray<Status> Statuses { get; init; }

    public IEnumerable<string>? Sequence { get; init; }

    public Collection<Line>? Lines { get; init; }

    public Buyer?[]? Buyers { get; init; }

    public List<JsonElement>? Elements { get; init; }

    public static Everything Full(string text) => new()
    {
        Field = "field",
        Code = "code",
        Email = "Ann@Example.com",
        Text = text,
        Flag = true,
        Byte = 255,
        Short = -3,
        Int = 456,
        UInt = uint.MaxValue,
        Long = 12345678901234567,
        ULong = ulong.MaxValue,
        Decimal = 19.90m,
        Double = 0.1,
        Float = 19.9f,
        Char = 'F',
        Guid = new Guid("3F2504E0-4F89-41D3-9A0C-0305E82C3301"),
        DateTime = new DateTime(2026, 3, 2, 13, 0, 0),
        Offset = Outcome.Noon.ToOffset(TimeSpan.FromHours(-5)),
        Date = new DateOnly(1997, 2, 16),
        Time = new TimeOnly(13, 0, 5),
        Span = TimeSpan.FromMinutes(90),
        Ip = IPAddress.Parse("::ffff:203.0.113.7"),
        Uri = new Uri("https://shop.example/a%20b?q=é"),
        Status = Tests.Status.OnHold,
        Buyer = new Buyer(text, new Buyer("Bob", null, []), ["b@example.com"]),
        Best = new Line("best", 1, 2m),
        Json = JsonElement.Parse("""{"tags":["x","y"],"total":1.50,"lines":[{"id":"j","quantity":2}]}"""),
        Object = 7,
        Bytes = [0xAB, 1],
        Extras = new() { ["Gift Note"] = "hi", ["sizes"] = new[] { 1, 2 } },
        Array = ["a", null, " ", "b"],
        List = ["A@example.com", null, "n/a"],
        Numbers = [1, null, 3],
        Set = new HashSet<Guid> { new("00000000-0000-0000-0000-000000000001") },
        Statuses = [Tests.Status.Paid, Tests.Status.OnHold],
        Sequence = ["s"],
        Lines = [new Line("007", 2, 1.50m), new Line("b", 1, null)],
        Buyers = [null, new Buyer("Cy", null, ["c@example.com"])],
        Elements = [JsonElement.Parse("""{"id":5,"quantity":"1"}""")],
    };
}

public sealed record Buyer(string? Name, Buyer? Referrer, List<string>? Emails);

public readonly record struct Line(string Sku, int Quantity, decimal? Price);

public enum Status
{
    Open,
    Paid,

    [EnumMember(Value = "on-hold")]
    OnHold,

    [JsonStringEnumMemberName("gone")]
    Cancelled,
}
