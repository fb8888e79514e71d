using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Binding;

/// <summary>Warns of a <c>not</c> on a flag inside something that may be absent: a customer who was not loaded would count as not having opted out.</summary>
internal sealed class ConsentChecks(BoundMapping bound, ProblemList problems)
{
    public void Run()
    {
        foreach (var condition in bound.Mapping.Where)
        {
            if (condition is not { NoneOf: [var first, ..], Present: null, Min: null, Max: null } || !IsAboutAFlag(condition) || AbsentOwner(condition.Column) is not { } owner
                || IsRequiredByAnother(owner))
            {
                continue;
            }

            var opposite = first.AsBoolean is { } flag && condition.NoneOf.Count == 1 ? ConstantWord(!flag) : null;
            var advice = opposite is null ? "add 'present: true' beside 'not'" : $"write '{condition.Column.Name}: {opposite}'";
            problems.Add(ProblemKind.MissingValuePasses, condition.Column.At,
                $"{Names.Quote(owner)} may be null, and then this condition lets the row pass. To skip such rows, {advice}.");
        }
    }

    private static string ConstantWord(bool flag) => flag ? "true" : "false";

    private bool IsAboutAFlag(Condition condition) =>
        bound.KindOf(condition.Column) is ValueKind.Boolean or ValueKind.Enum || condition.NoneOf!.All(literal => literal.AsBoolean is not null);

    /// <summary>The name of what holds the column, if that may be null.</summary>
    private string? AbsentOwner(Column column)
    {
        var dot = column.Name.LastIndexOf('.');
        if (dot < 0 || !bound.Columns.TryGetValue(column, out var found))
        {
            return null;
        }

        var mayBeNull = found.Type is null
            ? bound.Row.Columns?.Any(name => Names.Match(name, column.Name)) != true
            : found.JsonPath.Count > 0 || found.Path.Take(found.Path.Count - 1).Any(hop => hop.Member.IsNullable);
        return mayBeNull ? column.Name.Substring(0, dot) : null;
    }

    private bool IsRequiredByAnother(string owner) => bound.Mapping.Where.Any(other =>
        (other.Present == true || other.AnyOf is not null || (other.Min ?? other.Max) is not null)
        && (other.Column.Name + ".").StartsWith(owner + ".", StringComparison.OrdinalIgnoreCase));
}
