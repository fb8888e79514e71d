namespace MetaCapi;

/// <summary>How a column writes dates and amounts. It settles text with two readings, such as <c>03/04/2026</c> or <c>1,234</c>.</summary>
[Flags]
#if GENERATOR
internal enum Spelling : byte
#else
public enum Spelling : byte
#endif
{
    /// <summary>Not known: text with two readings is refused.</summary>
    None = 0,

    /// <summary><c>03/04/2026</c> is 3 April.</summary>
    DayFirst = 1,

    /// <summary><c>03/04/2026</c> is March 4.</summary>
    MonthFirst = 2,

    /// <summary><c>1,234</c> is above a thousand.</summary>
    DecimalPoint = 4,

    /// <summary><c>1,234</c> is below two.</summary>
    DecimalComma = 8,
}
