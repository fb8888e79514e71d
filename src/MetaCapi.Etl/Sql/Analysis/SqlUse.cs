namespace MetaCapi.Etl.Sql;

/// <summary>What a query does with a column's values. By default it only hands them on, or drops them.</summary>
internal readonly record struct SqlUse
{
    public static SqlUse Read { get; } = new() { IsRead = true };

    public bool IsRead { get; init; }

    /// <summary>Whether they are sorted, calculated with or taken as a condition, so that text in their place would give other results.</summary>
    public bool NeedsOwnType { get; init; }

    /// <summary>Whether they are looked for in another column, as in a join.</summary>
    public bool IsMatched { get; init; }

    /// <summary>Whether they meet other values in one result, whose type must have room for both.</summary>
    public bool IsCombined { get; init; }

    /// <summary>Whether they are cast to a number as they are, so that SQL decides what a point in their text means.</summary>
    public bool IsCastToNumber { get; init; }

    /// <summary>The most columns in a product that they are a part of.</summary>
    public int Factors { get; init; }

    public static SqlUse operator |(SqlUse left, SqlUse right) => new()
    {
        IsRead = left.IsRead || right.IsRead,
        NeedsOwnType = left.NeedsOwnType || right.NeedsOwnType,
        IsMatched = left.IsMatched || right.IsMatched,
        IsCombined = left.IsCombined || right.IsCombined,
        IsCastToNumber = left.IsCastToNumber || right.IsCastToNumber,
        Factors = Math.Max(left.Factors, right.Factors),
    };
}
