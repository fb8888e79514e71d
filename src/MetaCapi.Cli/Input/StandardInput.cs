using MetaCapi.Jobs.Text;

namespace MetaCapi.Cli;

/// <summary>Standard input, whose wait for a silent writer Ctrl-C can end.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Usage", "CA2213", Justification = "An abandoned read may still be using the stream.")]
internal sealed class StandardInput(CancellationToken stop) : ForwardStream
{
    private readonly Stream _stream = Console.OpenStandardInput();

    // A read that was given up on goes on, so it cannot have the caller's buffer.
    private readonly byte[] _buffer = new byte[256 * 1024];
    private ReadOnlyMemory<byte> _unread;

    public override int Read(Span<byte> buffer)
    {
        if (_unread.IsEmpty && !buffer.IsEmpty)
        {
            var reading = Task.Run(() => _stream.Read(_buffer), stop);
            _unread = _buffer.AsMemory(0, reading.WaitAsync(stop).GetAwaiter().GetResult());

            // Ctrl-C ends the writer too, and its last, cut-off line must not pass for a row.
            stop.ThrowIfCancellationRequested();
        }

        var length = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..length].CopyTo(buffer);
        _unread = _unread[length..];
        return length;
    }
}
