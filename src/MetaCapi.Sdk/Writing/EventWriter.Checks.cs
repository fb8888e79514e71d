using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

// The checks of an event as a whole, once all of its fields are written.
public sealed partial class EventWriter
{
    private const string TooLarge = "the event is larger than the limit of 256 KiB";

    private static readonly FieldSpec ValueSpec = FieldCatalogue.Find("custom_data.value")!;

    // Read once a batch: the clock costs as much as a field does. The sender checks ages again.
    private long _now;

    // Rows of one source mostly fill the same fields, so the rules run only when that changes.
    private (ulong Fields, EventTraits Traits) _lastAccepted = (ulong.MaxValue, default);

    private void CheckEvent()
    {
        if (_position - _eventStart > Limits.EventBytes)
        {
            Fail(null, ErrorCode.TooLarge, TooLarge);
        }

        if (_moneyFault.Field is not null || _isValueNegative)
        {
            CheckMoney();
        }

        if (_lastAccepted != (_fields, _traits))
        {
            CheckFields();
            _lastAccepted = _failure is null ? (_fields, _traits) : _lastAccepted;
        }

        if (_clickTime != 0 && !EventAge.FitsClick(_eventTime, _clickTime))
        {
            Note(FindingCode.StaleClick, "user_data.fbc");
        }

        // The sender refuses a stored event that has grown too old, and keeps it in the rejects.
        if (!_isStored)
        {
            CheckAge();
        }
    }

    private void CheckFields()
    {
        foreach (var requirement in EventRules.Requirements)
        {
            if (requirement.IsBroken(_traits, _fields))
            {
                Fail(requirement.Path, ErrorCode.MissingValue, requirement.Reason);
            }
        }

        if ((_fields & FieldCatalogue.MatchKeys) == 0)
        {
            Fail("user_data", ErrorCode.NoMatchKey, "the row has no usable match key");
        }
        else if (EventRules.AreTooBroad(_fields))
        {
            Fail("user_data", ErrorCode.BroadMatchKeys, "the row's usable match keys are too broad for Meta; " + EventRules.BroadKeysAdvice);
        }
    }

    private void CheckAge()
    {
        if (_now == 0 || _eventTime > _now)
        {
            _now = _time.GetUtcNow().ToUnixTimeSeconds();
        }

        if (!EventAge.IsFresh(_eventTime, _now) && EventAge.Check(_eventTime, _traits, _now) is { } fault)
        {
            Fail("event_time", fault.Code, fault.Reason);
        }
    }
}
