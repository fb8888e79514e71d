using System.Data.Common;

namespace Worker;

internal static class DemoOrders
{
    /// <summary>Adds 2,500 invented orders from the last day. One in 500 is from a walk-in customer, whom Meta could not match.</summary>
    public static async Task AddAsync(DbDataSource database)
    {
        await using var command = database.CreateCommand("""
            CREATE TABLE IF NOT EXISTS orders (id INTEGER PRIMARY KEY, receipt TEXT, paid_at TEXT, email TEXT, phone TEXT, total_cents INTEGER);
            WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 2500)
            INSERT INTO orders (receipt, paid_at, email, phone, total_cents)
            SELECT 'R-' || hex(randomblob(6)),
                   strftime('%Y-%m-%dT%H:%M:%SZ', 'now', (n * -30) || ' seconds'),
                   iif(n % 500 = 0, NULL, 'Customer' || n || '@example.com'),
                   iif(n % 500 = 0, NULL, printf('(202) 555-01%02d', n % 100)),
                   499 + n * 7
            FROM numbers;
            """);
        await command.ExecuteNonQueryAsync();
    }
}
