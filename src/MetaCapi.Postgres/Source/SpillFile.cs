using MetaCapi.Shared;

namespace MetaCapi.Postgres;

/// <summary>
/// A queue of bytes in a temporary file, which is used as a ring. It is made on first use, only its owner can read it, and it has no
/// name from the start (on Windows, once it is closed), so a crash leaves no row behind.
/// </summary>
internal sealed class SpillFile(long mostBytes) : IDisposable
{
    private readonly Lock _lock = new();
    private FileStream? _file;
    private long _capacity = mostBytes;
    private bool _takesMore = true;
    private long _start;
    private long _length;

    /// <returns>False if there is no room, or no file can be written.</returns>
    public bool TryAdd(ReadOnlySpan<byte> bytes)
    {
        lock (_lock)
        {
            try
            {
                if (_file is null && HasRoomFor(bytes.Length))
                {
                    _capacity = Math.Min(_capacity, new DriveInfo(Path.GetTempPath()).AvailableFreeSpace / 2);
                    _file = NamelessFile.Create(bufferSize: 0);
                }

                if (!HasRoomFor(bytes.Length))
                {
                    return false;
                }

                var end = (_start + _length) % _capacity;
                var beforeWrap = (int)Math.Min(bytes.Length, _capacity - end);
                At(end).Write(bytes[..beforeWrap]);
                At(0).Write(bytes[beforeWrap..]);
                _length += bytes.Length;
                return true;
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
            {
                // Reading ahead is a kindness to the server. The rows still come without it.
                _takesMore = false;
                return false;
            }
        }
    }

    /// <summary>The oldest bytes.</summary>
    public byte[] Take(int count)
    {
        lock (_lock)
        {
            var bytes = new byte[count];
            var beforeWrap = (int)Math.Min(count, _capacity - _start);
            At(_start).ReadExactly(bytes.AsSpan(..beforeWrap));
            At(0).ReadExactly(bytes.AsSpan(beforeWrap..));
            _length -= count;
            _start = _length == 0 ? 0 : (_start + count) % _capacity;
            return bytes;
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _takesMore = false;
            _file?.Dispose();
        }
    }

    private bool HasRoomFor(int count) => _takesMore && _length + count < _capacity;

    private FileStream At(long position)
    {
        _file!.Position = position;
        return _file;
    }
}
