internal static class Tiers
{
    public static int OrdersPerYear(string? tier) => tier switch
    {
        "gold" => 6,
        "silver" => 3,
        _ => 1,
    };
}
