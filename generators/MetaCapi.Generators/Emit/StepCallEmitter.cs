using System.Globalization;
using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Emit;

/// <summary>Wraps a direct call to a user's step in a local function from cell to cell.</summary>
internal static class StepCallEmitter
{
    /// <summary>Declares the function and gives its name.</summary>
    public static string Declare(StepCall call, Declarations declarations)
    {
        var (inputType, argument) = call.Method.Parameters[0].Type switch
        {
            "string" => ("global::" + StepSignature.Text, "input.ToString()"),
            "int" => ("long", "checked((int)input)"),
            var type => (type.Contains(".") ? "global::" + type : type, "input"),
        };
        var writesToSpan = StepSignature.WritesToSpan(call.Method);
        var tokens = string.Concat(call.Tokens.Select(token => $", @{token.Parameter.Name}: {Token(token.Parameter, token.Value, declarations)}"));
        var invocation = $"{call.Method.FullName}({argument}{(writesToSpan ? ", steps.RoomFor(input)" : "")}{tokens})";
        var shortName = call.Method.FullName.Split(':', '.') is [.., var owner, var method] ? $"{owner}.{method}".Replace("@", "") : "";

        return declarations.Function(invocation, "Call " + shortName, (code, name) =>
            code.Block($"static {CSharp.Cell} {name}({CSharp.Services}.Steps steps, {CSharp.Cell} value)", () =>
            {
                code.Block($"if (!steps.TryRead(ref value, out {inputType} input))", () => code.Line("return value;"));
                code.Gap();
                code.Block("try", () => code.Line($"return {(writesToSpan ? $"steps.Written({invocation})" : invocation)};"));
                code.Block("catch (global::System.Exception error)", () => code.Line($"return {CSharp.Services}.Steps.Threw({CSharp.Text(shortName)}, error);"));
            }));
    }

    private static string Token(StepParameter parameter, YamlNode value, Declarations declarations)
    {
        if (parameter.Type == "string[]")
        {
            var texts = YamlShapes.ItemsOf(value).Select(item => CSharp.Text(((YamlScalar)item).Text));
            return declarations.Static(parameter.Name + " token", "string[]", $"[{string.Join(", ", texts)}]");
        }

        var literal = Literal.From((YamlScalar)value);
        return parameter.Type switch
        {
            "string" => CSharp.Text(literal.Text),
            "bool" => CSharp.Boolean(literal.AsBoolean!.Value),
            "int" or "long" => literal.AsInteger!.Value.ToString(CultureInfo.InvariantCulture) + (parameter.Type == "long" ? "L" : ""),
            "double" => literal.AsNumber!.Value.ToString(CultureInfo.InvariantCulture) + "d",
            _ => CSharp.Number(literal.AsNumber!.Value),
        };
    }
}
