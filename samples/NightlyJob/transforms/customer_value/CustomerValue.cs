public static class CustomerValue
{
    public static Dictionary<string, object?>? ApplyTransform(Dictionary<string, object?> order, decimal minTotal, int years)
    {
        var total = (decimal)order["total"]!;
        if (total < minTotal)
        {
            return null;
        }

        order["predicted_ltv"] = total * Tiers.OrdersPerYear(order["tier"] as string) * years;
        return order;
    }
}
