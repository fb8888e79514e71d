using MetaCapi.Etl;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Rows;

/// <summary>One file or query, with the options that it is read by and the notes that reading it gives.</summary>
internal sealed class SourceContext(string name, SourceOptions options, SourceNotes notes) : NamedSource(name)
{
    public SourceContext(string name)
        : this(name, new SourceOptions(), new SourceNotes())
    {
    }

    public SourceOptions Options => options;

    public SourceNotes Notes => notes;

    public override void Note(string text) => notes.Add($"{Name}: {text}");
}
