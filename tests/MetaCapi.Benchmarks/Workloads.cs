namespace MetaCapi.Benchmarks;

public enum Workload
{
    Reference,
    NonAsciiNames,
    NationalPhones,
    ThreeContents,
    BatchOfOne,
}

/// <summary>Seeded orders from the last day. The reference rows are those of tests/cases/orders.py.</summary>
internal static class Workloads
{
    /// <summary>More rows than a branch predictor can learn, or the second-level cache can hold.</summary>
    public const int Rows = 10_000;

    private const string Agent = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36";

    private static readonly string[] FirstNames = "Mary James Linda Robert Sofia Wei Aisha Liam Olivia Noah Valéry José".Split(' ');
    private static readonly string[] LastNames = "Smith Johnson Garcia Nguyen Brown Patel Kim Davis Müller Lopez Wilson Clark".Split(' ');
    private static readonly string[] WorldFirstNames = "Zoë Łukasz Søren Дмитрий Ελένη 美咲 민준 محمد Thảo Çağla प्रिया François".Split(' ');
    private static readonly string[] WorldLastNames = "Müller Wałęsa Ørsted Иванов Παππά 佐藤 김 العلي Nguyễn Öztürk शर्मा Núñez".Split(' ');

    private static readonly (string City, string State, string Zip)[] Places =
        [("Menlo Park", "CA", "94025"), ("New York", "NY", "10001-2062"), ("Austin", "TX", "73301"), ("Boston", "MA", "02108"), ("Salt Lake City", "UT", "84101")];

    /// <summary>The rows, already in batches.</summary>
    public static Order[][] Batches(Workload workload)
    {
        var random = new Random(1);
        var now = DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds());
        return [.. Enumerable.Range(0, Rows).Select(index => Harden(Create(index, now, random), workload, random)).Chunk(workload == Workload.BatchOfOne ? 1 : 1000)];
    }

    private static Order Create(int index, DateTimeOffset now, Random random)
    {
        var (city, state, zip) = Pick(Places, random);
        return new Order(
            $"O-{index}", now.AddSeconds(-60 - random.Next(86400)), $" Buyer.{random.Next(100_000_000)}@Example.com", $"+1 (650) {random.Next(200, 999)}-{random.Next(10000):D4}",
            Pick(FirstNames, random), Pick(LastNames, random), city, state, zip, "US", $"c{random.Next(1_000_000_000)}", $"203.0.113.{random.Next(1, 255)}",
            Agent, $"https://shop.example.com/thanks/{index}", Amount(random), "USD");
    }

    private static Order Harden(Order order, Workload workload, Random random) => workload switch
    {
        Workload.NonAsciiNames => order with { FirstName = Pick(WorldFirstNames, random), LastName = Pick(WorldLastNames, random) },
        Workload.NationalPhones => random.Next(3) switch
        {
            0 => order with { Phone = order.Phone[3..] },
            1 => order with { Phone = $"030 {random.Next(20_000_000, 29_999_999)}", Country = "DE", City = "Berlin", State = "BE", Zip = "10115" },
            _ => order with { Phone = $"07700 900{random.Next(1000):D3}", Country = "GB", City = "Manchester", State = "England", Zip = "M1 1AE" },
        },
        Workload.ThreeContents => order with { Lines = [.. Enumerable.Range(0, 3).Select(_ => new OrderLine($"SKU-{random.Next(100_000)}", random.Next(1, 5), Amount(random)))] },
        _ => order,
    };

    private static decimal Amount(Random random) => random.Next(100, 50000) / 100m;

    private static T Pick<T>(T[] choices, Random random) => choices[random.Next(choices.Length)];
}
