namespace MetaCapi.Normalization;

/// <summary>An instruction of a compiled digit pattern. It fills the top four bits of a word, and its operand the other twelve.</summary>
internal enum DigitOp
{
    /// <summary>Takes one digit of the set whose bits are the operand.</summary>
    Digit,

    /// <summary>Tries what follows; if that fails, skips as many words as the operand says.</summary>
    Fork,

    /// <summary>Skips as many words as the operand says.</summary>
    Skip,

    /// <summary>Starts the captured group.</summary>
    Open,

    /// <summary>Ends the captured group.</summary>
    Close,

    /// <summary>Fails unless all digits are taken.</summary>
    End,

    /// <summary>The pattern has matched.</summary>
    Accept,
}
