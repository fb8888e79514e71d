using System.Runtime.CompilerServices;
using System.Text;
using MetaCapi.Values;

namespace MetaCapi.CompilerServices;

// What becomes of a value that cannot be written: the row fails, the key is counted as unusable, or the event goes with a finding.
public sealed partial class EventWriter
{
    // Findings wait here until their event is accepted, each with the place in the output where it arose.
    private readonly List<(FindingCode Code, string Field, int Position)> _noted = [];

    // Whether a bad value or currency fails the row depends on the event's name, which may come after it.
    private readonly StringBuilder _moneyReason = new();
    private (Field? Field, ErrorCode Code) _moneyFault;

    private string? _failedField;
    private RowFault? _failure;

    internal MatchKeyTally? UnusableValues { get; private set; }

    internal BatchNotes Notes { get; } = new();

    internal void Fail(string? field, ErrorCode code, string reason)
    {
        if (_failure is null)
        {
            (_failedField, _failure) = (field, new RowFault(code, reason));
        }
    }

    /// <summary>Fails the row for the reason that an unreadable or failed cell holds.</summary>
    internal void Fail(string? field, scoped in Cell fault) => Fail(field, fault.Code, fault.Text.ToString());

    /// <summary>Notes a finding of the current event, once however many of its values show it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Note(FindingCode code, string field)
    {
        foreach (var noted in _noted)
        {
            if (noted.Code == code && noted.Field == field)
            {
                return;
            }
        }

        _noted.Add((code, field, _position));
    }

    /// <summary>A key that only the row knows may be a customer's value, so a finding names the field around it.</summary>
    private void Note(FindingCode code, Field field) => Note(code, field == OwnKey ? _aroundOwnKeys : field.Path);

    private void ForgetNotesFrom(int position)
    {
        while (_noted.Count > 0 && _noted[^1].Position >= position)
        {
            _noted.RemoveAt(_noted.Count - 1);
        }
    }

    /// <summary>Decides what a cell without a value means for the row.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void LeaveOut(scoped in Cell value, Field field)
    {
        var isGarbledItem = value is { Kind: CellKind.Failed, Code: ErrorCode.InvalidJson or ErrorCode.WrongShape } && field.IsInContents;
        if (value.Kind == CellKind.Failed && !isGarbledItem)
        {
            Fail(field.Path, value);
        }
        else if (value.Kind != CellKind.Missing && field.Importance == Importance.MatchKey)
        {
            CountUnusable(field, value.Code == ErrorCode.RoundedNumber ? ValueReader.Rounded : null);
        }
        else if (value.IsMissing)
        {
            LeaveOutMissing(value, field);
        }
        else if (field.IsRequired || field.Importance == Importance.Essential)
        {
            Fail(field.Path, value);
        }
        else if (field.Importance == Importance.Detail)
        {
            Note(FindingCode.DetailLeftOut, field);
        }
        else
        {
            HoldMoneyFault(value, field);
        }
    }

    private void LeaveOutMissing(scoped in Cell value, Field field)
    {
        if (field.IsRequired)
        {
            Fail(field.Path, ErrorCode.MissingValue, "it is missing, and the mapping says required");
        }
        else if (field.Landmark == Landmark.EventId)
        {
            Notes.LacksEventId = true;
        }
        else if (value.Kind == CellKind.Unusable)
        {
            Note(FindingCode.DetailLeftOut, field);
        }
    }

    private void HoldMoneyFault(scoped in Cell value, Field field)
    {
        if (value.Code == ErrorCode.CurrencyMismatch)
        {
            Fail(field.Path, value);
            return;
        }

        Note(FindingCode.DetailLeftOut, field);
        if (_moneyFault.Field is null)
        {
            _moneyFault = (field, value.Code);
            _moneyReason.Clear().Append(value.Text);
        }
    }

    /// <summary>A Purchase needs both its value and its currency, and any value needs its currency.</summary>
    private void CheckMoney()
    {
        var isPurchase = (_traits & EventTraits.Purchase) != 0;
        if (_moneyFault.Field is { } field && (isPurchase || Has(ValueSpec)))
        {
            Fail(field.Path, _moneyFault.Code, _moneyReason.ToString());
        }
        else if (isPurchase && _isValueNegative)
        {
            Fail(ValueSpec.Path, ErrorCode.NegativeValue, "it is below zero, and a refund is no Purchase");
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CountUnusable(Field field, string? reason = null)
    {
        (UnusableValues ??= new MatchKeyTally()).AddUnusable(field.Bit, reason);
        if (field.IsRequired)
        {
            Fail(field.Path, ErrorCode.UnusableValue, "it is unusable, and the mapping says required");
        }
    }
}
