using MetaCapi.Testing.Http;

namespace MetaCapi.Testing.Judging;

/// <summary>What the rules find in one request: its notes, and the current event's first refusal. Neither quotes a value.</summary>
internal sealed class Findings
{
    private const int MaxNotes = 20;

    private readonly List<string> _notes = [];
    private int _index;

    public IReadOnlyList<string> Notes => _notes;

    public GraphError? Refusal { get; private set; }

    public void BeginEvent(int index) => (_index, Refusal) = (index, null);

    public void Note(string text)
    {
        if (_notes.Count < MaxNotes && !_notes.Contains(text))
        {
            _notes.Add(text);
        }
    }

    /// <summary>Like Meta's value errors, the reply will not say which event it was.</summary>
    public void Refuse(Subcode subcode, string message) => Refusal ??= new GraphError(100, (int)subcode, message)
    {
        Title = string.Concat(subcode.ToString().Select(c => char.IsUpper(c) ? $" {c}" : $"{c}")).TrimStart(),
        EventIndex = _index,
    };

    /// <summary>Like Meta's schema errors, the reply will hold a path such as <c>$['data'][0]['event_name']</c>.</summary>
    public void RefuseSchema(string path, string problem) =>
        Refuse(Subcode.SchemaError, $"$['data'][{_index}]{string.Concat(path.Split('.', StringSplitOptions.RemoveEmptyEntries).Select(key => $"['{key}']"))} {problem}.");

    /// <summary>Replaces the refusal, if there is one.</summary>
    public void Reclassify(Subcode subcode, string message)
    {
        if (Refusal is not null)
        {
            Refusal = null;
            Refuse(subcode, message);
        }
    }
}
