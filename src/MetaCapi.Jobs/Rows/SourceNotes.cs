namespace MetaCapi.Jobs.Rows;

/// <summary>What a source assumed or left out, each said once. A progress display may read it from another thread.</summary>
internal sealed class SourceNotes
{
    private const int Most = 50;
    private volatile string[] _notes = [];

    public IReadOnlyList<string> All => _notes;

    public void Add(string note)
    {
        if (_notes.Length <= Most && !_notes.Contains(note))
        {
            _notes = [.. _notes, _notes.Length < Most ? note : "Further notes are left out."];
        }
    }
}
