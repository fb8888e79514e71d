namespace MetaCapi.Jobs.Text;

/// <summary>What the first bytes outside ASCII suggest, in a file that names no encoding.</summary>
internal enum EncodingGuess
{
    Utf8,
    Windows1252,
    Unknown,
}
