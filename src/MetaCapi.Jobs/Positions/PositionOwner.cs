using System.Globalization;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Positions;

/// <summary>
/// Whose a position is: one job's, for one set of destinations, tokens and parameters. It names that position's records in a store.
/// The names are digests, since their parts may come from variables, and stores are full of them, so they must not change.
/// </summary>
/// <param name="Job">The job's name.</param>
/// <param name="Column">Its watermark; null for a source with positions of its own.</param>
/// <param name="Rehearsal">The stand-in that gets the events; null when they reach Meta.</param>
/// <param name="Pixels">Each destination's id, or the column that holds it.</param>
/// <param name="Choices">The tokens, parameters and variables that choose the rows, each with its value.</param>
internal sealed record PositionOwner(string Job, string? Column, string? Rehearsal, IReadOnlyList<string> Pixels, IReadOnlyList<Choice> Choices)
{
    /// <summary>Whether nothing replaces the destinations, tokens and parameters that the job's file gives.</summary>
    public bool IsJobsOwn { get; init; }

    public string Id => TextDigest.Of(
    [
        Column, Rehearsal, TextDigest.Of(Pixels.Order(StringComparer.Ordinal)),
        .. Choices.Select(choice => TextDigest.Of([choice.Name, choice.Value])).Distinct().Order(StringComparer.Ordinal),
    ])[..32];

    public string PositionName => PositionsOf(Job) + Id;

    /// <summary>It has no choice's value, which may be a customer's.</summary>
    public string Description => string.Join(
        ", ",
        [
            Pixels.Count == 0 ? "no pixel" : $"pixel {string.Join(" and ", Pixels)}",
            .. Rehearsal is null ? [] : new[] { $"rehearsal on {Rehearsal}" },
            .. Choices.Count == 0 ? [] : new[] { $"values {Id[..6]} of {string.Join(" ", Choices.Select(choice => choice.Name).Distinct())}" },
        ]);

    /// <summary>The name under which the first release kept the watermark, for all destinations, tokens and parameters alike.</summary>
    public string? OwnerlessName => Column is null ? null : $"{(Rehearsal is null ? "" : Rehearsal + ":")}job:{TextDigest.Of([Job, Column])}";

    /// <summary>What the names of all of a job's records start with.</summary>
    public static string RecordsOf(string job) => $"job/{TextDigest.Of([job])[..32]}/";

    public static string PositionsOf(string job) => RecordsOf(job) + "position/";
}

/// <summary>A token, a parameter or a variable in SQL.</summary>
/// <param name="Name">With the mark that it has there: <c>$country</c>, <c>@shop</c>, <c>${SHOP}</c>.</param>
/// <param name="Value">Its value as text.</param>
internal sealed record Choice(string Name, string? Value)
{
    public static Choice Of(string name, object? value) => new(name, TextOf(value));

    private static string? TextOf(object? value) =>
        value is IEnumerable<object?> list ? string.Join('\0', list.Select(TextOf)) : Convert.ToString(value, CultureInfo.InvariantCulture);
}
