using System.IO.Compression;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Text;

/// <summary>
/// Unpacks gzip, and fails when it is cut short. <see cref="GZipStream"/> takes a cut for the end unless a process-wide switch is set,
/// so one more member is appended to the input: it unpacks to its known content only if the member before it was whole.
/// </summary>
internal sealed class CheckedGzipStream : ForwardStream
{
    private readonly SourceContext _context;
    private readonly MarkedEnd _input;
    private readonly GZipStream _gzip;
    private bool _ended;

    public CheckedGzipStream(Stream compressed, SourceContext context)
    {
        _context = context;
        _input = new MarkedEnd(compressed);
        _gzip = new GZipStream(_input, CompressionMode.Decompress);
    }

    public static ReadOnlySpan<byte> Magic => [0x1F, 0x8B];

    private static ReadOnlySpan<byte> Mark => "the end of the input"u8;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            var count = _ended ? 0 : _gzip.Read(buffer);
            if (_ended || !_input.Reached)
            {
                return count;
            }

            // The unpacker asks for input only when it has no output left, so all of this came from the appended member.
            _ended = true;
            Span<byte> rest = stackalloc byte[Mark.Length];
            rest = rest[.._gzip.ReadAtLeast(rest, rest.Length, throwOnEndOfStream: false)];
            return Mark.SequenceEqual([.. buffer[..count], .. rest]) ? 0 : throw Damaged();
        }
        catch (InvalidDataException)
        {
            throw Damaged();
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _gzip.Dispose();
            SharedPool.ClearAfterUnpacking();
            _input.Dispose();
        }

        base.Dispose(disposing);
    }

    private SourceException Damaged() => _context.Error("The gzip data is cut short or damaged. Copy or export the file again.");

    private sealed class MarkedEnd(Stream stream) : ForwardStream
    {
        private readonly MemoryStream _member = new();

        public bool Reached { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            if (!Reached)
            {
                if (stream.Read(buffer) is > 0 and int count)
                {
                    return count;
                }

                using (var packer = new GZipStream(_member, CompressionLevel.Fastest, leaveOpen: true))
                {
                    packer.Write(Mark);
                }

                _member.Position = 0;
                Reached = true;
            }

            return _member.Read(buffer);
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                stream.Dispose();
                _member.Dispose();
            }

            base.Dispose(disposing);
        }
    }
}
