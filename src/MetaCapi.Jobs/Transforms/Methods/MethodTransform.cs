using System.Reflection;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Etl;
using MetaCapi.Jobs.Results;
using OutputRow = System.Collections.Generic.IEnumerable<System.Collections.Generic.KeyValuePair<string, object?>>;

namespace MetaCapi.Jobs.Transforms;

/// <summary>
/// A C# method from rows to rows, or from one row to one or none. Its other parameters are tables or tokens, by name.
/// Rows are plain dictionaries, so that users' code needs no reference to this library.
/// </summary>
internal sealed class MethodTransform : TransformCode
{
    private const string Signatures = "A transform is static, and either takes and returns IEnumerable<Dictionary<string, object?>>, "
        + "or takes one Dictionary<string, object?> and returns it or null.";

    private readonly MethodInfo _method;
    private readonly object? _target;
    private readonly ParameterInfo[] _parameters;
    private readonly ParameterInfo[] _tokens;
    private readonly bool _isPerRow;

    private MethodTransform(string name, MethodInfo method, object? target)
        : base(name)
    {
        (_method, _target, _parameters) = (method, target, method.GetParameters());
        _isPerRow = IsRow(_parameters[0].ParameterType);
        _tokens = [.. _parameters.Skip(1).Where(parameter => !IsTable(parameter.ParameterType))];
    }

    /// <summary>Keeps the code's load context from being unloaded while its dependencies may still be asked for.</summary>
    public object? Home { get; set; }

    public override string? WhyItNeedsAllRows => _isPerRow ? null : "its method takes all rows rather than one";

    public override bool MayCombineRows => !_isPerRow;

    public override bool LooksUpRows => _parameters.Length - _tokens.Length > 1;

    public static MethodTransform Choose(string name, IReadOnlyList<MethodInfo> overloads, object? target = null)
    {
        List<MethodInfo> fitting = [.. overloads.Where(method => (method.IsStatic || target is not null) && Fits(method))];
        if (fitting is not [var chosen])
        {
            throw TransformMistake.Of(ProblemKind.BadStepSignature, fitting.Count == 0
                ? $"{name} has the wrong signature. {Signatures}"
                : $"{name} fits several methods, in {string.Join(" and ", fitting.Select(method => method.DeclaringType?.Name).Distinct())}. Keep one, or name its class too.");
        }

        var transform = new MethodTransform(name, chosen, target);
        return transform._tokens.FirstOrDefault(parameter => !TokenValues.CanFill(parameter.ParameterType)) is { } odd
            ? throw TransformMistake.Of(
                ProblemKind.BadStepSignature,
                $"The parameter '{odd.Name}' of {name} is neither a table nor a token. A token is text, a number, a boolean, an enum, a date, or a list of these.")
            : transform;
    }

    public override bool TakesToken(string token) =>
        Array.Exists(_tokens, parameter => TokenValues.TakesAll(parameter.ParameterType) || Names.Match(parameter.Name!, token));

    public override void CheckTables(bool hasInput, IReadOnlyList<string> tables)
    {
        foreach (var parameter in _parameters.Except(_tokens).Skip(hasInput ? 1 : 0))
        {
            if (TableFor(parameter, tables) is null || (parameter.Position == 0 && _isPerRow))
            {
                throw parameter.Position == 0 ? MissingInput() : MissingTable(parameter.Name!, tables);
            }
        }
    }

    public override ApplyTransform Bind(IReadOnlyDictionary<string, object?> tokens)
    {
        RefuseUnknownTokens(tokens.Keys, [.. _tokens.Select(parameter => parameter.Name!)]);
        var arguments = new object?[_parameters.Length];
        foreach (var parameter in _tokens)
        {
            arguments[parameter.Position] = ArgumentFor(parameter, tokens);
        }

        var strings = new MethodStrings(_method, arguments);
        return context => Run([.. arguments], strings, context);
    }

    private static bool Fits(MethodInfo method) => !method.ContainsGenericParameters && method.GetParameters() is [{ ParameterType: var first }, ..]
        && (IsRow(first) ? typeof(OutputRow) : IsTable(first) ? typeof(IEnumerable<OutputRow>) : null)?.IsAssignableFrom(method.ReturnType) == true;

    private static bool IsRow(Type type) => type.IsGenericType && type.IsAssignableFrom(typeof(Dictionary<string, object?>));

    private static bool IsTable(Type type) => type.IsGenericType && IsRow(type.GenericTypeArguments[0]) && type.IsAssignableFrom(typeof(List<Dictionary<string, object?>>));

    private static string? TableFor(ParameterInfo parameter, IReadOnlyList<string> tables) => tables.FirstOrDefault(table => Names.Match(table, parameter.Name!));

    private object? ArgumentFor(ParameterInfo parameter, IReadOnlyDictionary<string, object?> tokens)
    {
        var type = parameter.ParameterType;
        if (TokenValues.TakesAll(type))
        {
            return TokenValues.All(type, tokens);
        }

        if (tokens.Keys.FirstOrDefault(token => Names.Match(token, parameter.Name!)) is not { } token)
        {
            return parameter.HasDefaultValue ? parameter.DefaultValue : throw MissingToken(parameter.Name!);
        }

        return TokenValues.TryConvert(tokens[token], type, out var value)
            ? value
            : throw TransformMistake.Of(ProblemKind.BadToken, $"The token {Names.Quote(token)} does not fit its parameter in {Name}, which is {TokenValues.Describe(type)}.", token);
    }

    private DictionaryRows Run(object?[] arguments, MethodStrings strings, TransformContext context)
    {
        var run = new MethodRun(_method, _target, strings, context);
        List<TableSource> tables = _isPerRow ? [context.Input!] : [];
        foreach (var parameter in _parameters.Except(_tokens).Skip(_isPerRow ? 1 : 0))
        {
            var isInput = parameter.Position == 0 && context.Input is not null;
            var name = isInput ? Input : TableFor(parameter, context.TableNames)!;
            tables.Add(isInput ? context.Input! : context.OpenTable(name));
            arguments[parameter.Position] = run.ArgumentFor(parameter, name, tables[^1]);
        }

        return new DictionaryRows(_isPerRow ? run.OnEachRow(tables[0], arguments) : run.OnTable(arguments), context.Source, () => tables[0].Progress)
        {
            Cells = run.Cells,
            InputColumns = [.. tables.SelectMany(table => table.Columns.Select((name, column) => table.Declared(column) with { Name = name }))],
        };
    }
}
