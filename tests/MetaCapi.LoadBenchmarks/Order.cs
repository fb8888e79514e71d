namespace MetaCapi.LoadBenchmarks;

internal sealed record Order(
    string OrderId, DateTimeOffset CreatedAt, string Email, string Phone, string FirstName, string LastName, string City, string State,
    string Zip, string Country, string CustomerId, string Ip, string UserAgent, string Url, decimal Amount, string Currency)
{
    private const string Agent = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36";

    private static readonly string[] FirstNames = ["Mary", "James", "Linda", "Robert", "Sofia", "Wei", "Aisha", "Liam", "Olivia", "Noah", "Valéry", "José"];
    private static readonly string[] LastNames = ["Smith", "Johnson", "Garcia", "Nguyen", "Brown", "Patel", "Kim", "Davis", "Müller", "Lopez", "Wilson", "Clark"];

    private static readonly (string City, string State, string Zip)[] Places =
        [("Menlo Park", "CA", "94025"), ("New York", "NY", "10001-2062"), ("Austin", "TX", "73301"), ("Boston", "MA", "02108"), ("Salt Lake City", "UT", "84101")];

    /// <summary>Rows like those of <c>cases/orders.py</c>, each a new object with new strings, as a database would give them.</summary>
    public static IEnumerable<Order> Stream(int count)
    {
        var (random, now) = (new Random(1), DateTimeOffset.UtcNow);
        for (var index = 0; index < count; index++)
        {
            var (city, state, zip) = Places[random.Next(Places.Length)];
            yield return new Order(
                $"O-{index}", now.AddSeconds(-60 - random.Next(86400)), $" Buyer.{random.Next(100_000_000)}@Example.com",
                $"+1 (650) {random.Next(200, 999)}-{random.Next(10_000):D4}", FirstNames[random.Next(FirstNames.Length)], LastNames[random.Next(LastNames.Length)],
                city, state, zip, "US", $"c{random.Next(1_000_000_000)}", $"203.0.113.{random.Next(1, 255)}", Agent,
                $"https://shop.example.com/thanks/{index}", random.Next(100, 50_000) / 100m, "USD");
        }
    }
}

[CapiMapper<Order>("reference.capi.yaml")]
internal sealed partial class OrderMapper;
