using MetaCapi.Delivery;

namespace MetaCapi.Cli;

/// <summary>Whether a run could write its state and rejects files. No file is changed, and none is left behind.</summary>
/// <param name="inputs">Files that neither may be.</param>
/// <param name="leastFreeBytes">By default, the size that a state file's log may reach.</param>
internal sealed class WrittenFileChecks(IReadOnlyList<string> inputs, long leastFreeBytes = 64 * WrittenFileChecks.Mebibyte)
{
    public const string StateSubject = "state", RejectsSubject = "rejects";

    private const long Mebibyte = 1024 * 1024;

    public CheckResult State(string path, string? rejectsPath = null) => Explained(StateSubject, () =>
    {
        FilePaths.ToWrite(path, "The state", [.. inputs, rejectsPath ?? ""]);
        if (LinkPaths.IsDeviceOrFolder(path))
        {
            return CheckResult.LocalFault(StateSubject, $"{path} is a device.", "Name a regular file.");
        }

        // SQLite keeps its log beside the file, so it writes to the folder even when the file exists.
        var fault = FolderFault(StateSubject, path) ?? FileFault(StateSubject, path) ?? WriteLockFault(path);
        return fault ?? (HasContent(path) ? StateCopy.Check(path) : Writable(StateSubject, path));
    });

    public CheckResult Rejects(string path) => Explained(RejectsSubject, () =>
    {
        FilePaths.ToWrite(path, "The rejects file", inputs);
        if (LinkPaths.IsDeviceOrFolder(path))
        {
            return CheckResult.NotChecked(RejectsSubject, $"{path} is a device.");
        }

        var folderFault = Target(path).Exists ? null : FolderFault(RejectsSubject, path);
        if ((folderFault ?? FileFault(RejectsSubject, path)) is { } fault)
        {
            return fault;
        }

        if (HasContent(path))
        {
            // This reads the first line, and throws if it is of another kind.
            new RejectFile(path).Dispose();
        }

        return Writable(RejectsSubject, path);
    });

    private static CheckResult? WriteLockFault(string path) => WriteLockProbe.StaysLocked(path)
        ? CheckResult.LocalFault(StateSubject, $"{path} is locked by another process.", "End that process or its transaction, or name another file.")
        : null;

    private static CheckResult Writable(string subject, string path) =>
        CheckResult.Ok(subject, Target(path).Exists ? $"{path} can be written." : $"{path} can be created.");

    private static FileInfo Target(string path) => new(LinkPaths.Resolve(path));

    private static bool HasContent(string path) => Target(path) is { Exists: true, Length: > 0 };

    private static CheckResult Explained(string subject, Func<CheckResult> check)
    {
        try
        {
            return check();
        }
        catch (Exception error) when (ToolCommand.ExplainsItself(error))
        {
            return CheckResult.LocalFault(subject, error.Message);
        }
    }

    // Only writing tells: modes say nothing of a read-only mount, an access list or a quota.
    private static CheckResult? FolderFault(string subject, string path)
    {
        try
        {
            var trial = Path.Join(Target(path).DirectoryName, $".metacapi-{Guid.NewGuid():N}");
            using var file = File.Create(trial, bufferSize: 1, FileOptions.DeleteOnClose);
            file.Write(new byte[4096]);
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var problem = $"Nothing can be written to the folder of {path}.";
            return CheckResult.LocalFault(subject, problem, "Let this user write there, free some space, or name a file elsewhere.");
        }
    }

    /// <exception cref="RunLockedException">Another run has the lock.</exception>
    private static void ThrowIfLocked(string path)
    {
        // Taking a free lock would turn away a run that starts just now, and would remove the files that a crash left.
        try
        {
            new FileStream($"{Target(path).FullName}.lock", FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete).Dispose();
        }
        catch (FileNotFoundException)
        {
            // No run has it.
        }
        catch (IOException)
        {
            RunLock.Take(path).Dispose();
        }
    }

    private static CheckResult? OpeningFault(string subject, string path)
    {
        try
        {
            ThrowIfLocked(path);
            using var file = Target(path).Exists ? new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite) : null;
            return subject == StateSubject && file is { CanSeek: false }
                ? CheckResult.LocalFault(subject, $"{path} is a pipe.", "Name a regular file.")
                : null;
        }
        catch (UnauthorizedAccessException)
        {
            var problem = $"{path} may not be read and written by this user, or its lock is another user's.";
            return CheckResult.LocalFault(subject, problem, "Run as its owner, or change its permissions.");
        }
    }

    private CheckResult? FileFault(string subject, string path) => OpeningFault(subject, path) ?? SpaceFault(subject, path);

    private CheckResult? SpaceFault(string subject, string path)
    {
        var folder = Target(path).DirectoryName!;

        // DriveInfo does not take a Windows share.
        if (folder.StartsWith(@"\\", StringComparison.Ordinal))
        {
            return null;
        }

        var free = new DriveInfo(folder).AvailableFreeSpace;
        var fix = $"Free at least {leastFreeBytes / Mebibyte:N0} MiB, or name a file elsewhere.";
        return free >= leastFreeBytes ? null : CheckResult.LocalFault(subject, $"The disk of {path} has only {free / Mebibyte:N0} MiB free.", fix);
    }
}
