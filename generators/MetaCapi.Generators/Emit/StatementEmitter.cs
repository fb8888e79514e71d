using MetaCapi.Catalogue;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Plan;

namespace MetaCapi.Compiler.Emit;

/// <summary>Prints a plan's statements.</summary>
internal sealed class StatementEmitter(Declarations declarations, CodeWriter code)
{
    private readonly ValueEmitter _values = new(declarations);

    public void Print(IReadOnlyList<Statement> body)
    {
        foreach (var statement in body)
        {
            Print(statement);
        }
    }

    private static string Slot(string? key) => key is null ? "writer.Item()" : $"writer.Key({CSharp.Utf8(ConstantJson.Key(key))})";

    private void Print(Statement statement)
    {
        switch (statement)
        {
            case Section section:
                code.Gap();
                section.Remarks.ToList().ForEach(code.Comment);
                Print(section.Body);
                break;
            case BindColumns:
                ReturnUnless($"writer.TryBind({Declarations.Columns}, row, out var cells)");
                break;
            case Require require:
                ReturnUnless($"writer.Meets({_values.Print(require.Condition)}, {declarations.Field(require.Field)})");
                break;
            case Watch watch:
                code.Line($"writer.Watch({_values.Print(watch.Value)}, {declarations.Field(watch.Field)});");
                break;
            case WriteObject write:
                code.Line($"var {declarations.Local(write.Scope)} = {Slot(write.Key)}.BeginObject();");
                Print(write.Body);
                code.Line($"writer.End{write.End}({declarations.Local(write.Scope)});");
                break;
            case WriteArray write:
                var end = write.Field.Target.Type == FieldType.Places ? "EndPlaces" : "EndArray";
                code.Line($"var {declarations.Local(write.Scope)} = {Slot(write.Key)}.BeginArray();");
                Print(write.Body);
                code.Line($"writer.{end}({declarations.Local(write.Scope)}, {declarations.Field(write.Field)});");
                break;
            case ForEachCell loop:
                PrintLoop(loop.Item, _values.Print(loop.Items), loop.Body);
                break;
            case ForEachTyped loop:
                var list = declarations.Local(loop.List);
                code.Block($"if ({_values.Print(loop.Path)} is {{ }} {list})", () => PrintLoop(loop.Item, Enumerate(list, loop.Access), loop.Body));
                break;
            case Branch branch:
                PrintBranch(branch);
                break;
            default:
                code.Line(OneLine(statement));
                break;
        }
    }

    private string OneLine(Statement statement) => statement switch
    {
        WriteValue write => $"{Slot(write.Key)}.Write{write.Writer}({_values.Print(write.Value)}, {declarations.Field(write.Field)});",
        WriteJson write => $"writer.WriteConstant({CSharp.Utf8(write.Json)});",
        UseCountry use => $"writer.UseCountry({_values.Print(use.Value)});",
        UseCurrency use => $"steps.UseCurrency({_values.Print(use.Value)});",
        Let let => $"{CSharp.Cell} {declarations.Local(let.Variable)} = {_values.Print(let.Value)};",
        MarkPlace mark => $"var {declarations.Local(mark.Variable)} = writer.Mark();",
        _ => throw new InvalidOperationException($"The emitter cannot print {statement.GetType().Name}."),
    };

    private static string Enumerate(string list, Access access) => access switch
    {
        Access.AsSpan => $"{list}.AsSpan()",
        Access.Each => $"{CSharp.Services}.Steps.Each({list})",
        _ => list,
    };

    private void PrintLoop(Variable item, string items, IReadOnlyList<Statement> body) =>
        code.Block($"foreach (var {declarations.Local(item)} in {items})", () => Print(body));

    private void PrintBranch(Branch branch)
    {
        var subject = declarations.Local(branch.Subject);
        var question = branch.Question switch
        {
            Question.IsList => $"{subject}.IsList",
            Question.IsPresent => $"!{subject}.IsMissing",
            Question.IsNotNull => $"{subject} is not null",
            _ => $"writer.IsEmpty({subject})",
        };
        code.Block($"if ({question})", () => Print(branch.Then));
        if (branch.Else.Count > 0)
        {
            code.Block("else", () => Print(branch.Else));
        }
    }

    private void ReturnUnless(string condition) => code.Block($"if (!{condition})", () => code.Line("return;"));
}
