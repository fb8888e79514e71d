using MetaCapi.Catalogue;
using MetaCapi.CompilerServices;

namespace MetaCapi.Dynamic;

/// <summary>Payload mode: one column holds the whole event as JSON.</summary>
internal sealed class PayloadMapper(DefaultActionSource actionSource) : IEventMapper<TableRow>
{
    public const string Column = "event_payload";

    private static readonly ColumnSet Columns = new(Column);

    public void Map(TableRow row, EventWriter writer)
    {
        var steps = writer.Use(MappingSettings.Default);
        if (!writer.TryBind(Columns, row, out var cells))
        {
            return;
        }

        var payload = steps.ParseJson(cells[0]);
        if (payload.IsObject)
        {
            writer.WriteMembers(payload, FieldCatalogue.Event);
            actionSource.WriteIfMissing(writer);
        }
        else if (payload.IsMissing)
        {
            writer.Fail(Column, ErrorCode.MissingValue, "it is empty");
        }
        else
        {
            writer.Fail(Column, payload.Kind == CellKind.Failed ? payload : Cell.Failed(ErrorCode.WrongShape, "it is not one JSON object"));
        }
    }
}
