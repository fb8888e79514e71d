using System.Text;
using System.Text.Json;
using MetaCapi.Catalogue;
using MetaCapi.CompilerServices;
using MetaCapi.Parsing;

namespace MetaCapi.Fuzz;

/// <summary>Any text is read alike by the fast and the general parsers of dates and amounts, and gives JSON or a row error in a field of every type.</summary>
internal static class ValueTarget
{
    private static readonly Spelling[] Spellings = [Spelling.None, Spelling.DayFirst | Spelling.DecimalComma, Spelling.MonthFirst | Spelling.DecimalPoint];
    private static readonly Field[] Fields = [.. FieldCatalogue.All.DistinctBy(spec => (spec.Type, spec.Arity)).Select(spec => new Field(spec.Path))];
    private static readonly MappingSettings Settings = new("Europe/Berlin", "DE");

    public static void Run(byte[] input)
    {
        var text = Encoding.UTF8.GetString(input);
        foreach (var spelling in Spellings)
        {
            var time = (TimeText.Parse(text, spelling, out var clock, out var offset), clock, offset);
            var amount = (AmountText.Parse(text, spelling, out var number), number);
            if (Differ(time, (TimeText.ParseGeneral(text, spelling, isBirth: false, out clock, out offset), clock, offset), time.Item1)
                || Differ(amount, (AmountText.ParseGeneral(text, spelling, out number), number), amount.Item1))
            {
                throw new InvalidOperationException("The fast path and the general one disagree.");
            }
        }

        // The writer itself, since a batch would turn an exception into a row error.
        var writer = new EventWriter(TimeProvider.System);
        writer.BeginEvent();
        var steps = writer.Use(Settings);
        Array.ForEach(Fields, field => writer.Key("\"key\":"u8).WriteNested(text, field));
        writer.Key("\"key\":"u8).WriteAny(steps.ParseTime(text, "d MMM yyyy HH:mm zzz"), Fields[0]);
        writer.Key("\"key\":"u8).WriteAny(steps.MinorUnits(text, "JPY"), Fields[0]);
        writer.Key("\"key\":"u8).WriteAny(steps.BuildFbc("click", text), Fields[0]);
        writer.WriteConstant("\"end\":0},"u8);
        JsonDocument.Parse(writer.Complete(), new JsonDocumentOptions { MaxDepth = 2 * Limits.JsonDepth }).Dispose();
        writer.ReturnBuffer();
    }

    private static bool Differ<T>(T fast, T general, Reading reading)
        where T : System.Runtime.CompilerServices.ITuple => reading == Reading.Ok ? !fast.Equals(general) : !fast[0]!.Equals(general[0]);
}
