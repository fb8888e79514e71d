using System.IO.Compression;

namespace MetaCapi.Formats;

/// <summary>Checks a workbook's parts before they are parsed, because the parser holds a whole cell, and all shared text, in memory.</summary>
internal static class WorkbookLimits
{
    private const long SharedTextBytes = 128L * 1024 * 1024;

    /// <summary>Real sheets pack about 10 to 1.</summary>
    private const int PackingRatio = 200;

    public static void Check(Stream file, NamedSource context)
    {
        using var zip = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        if (!zip.Entries.Any(entry => entry.Name.StartsWith("workbook", StringComparison.OrdinalIgnoreCase)))
        {
            throw context.Error("This is a zip archive, but not an xlsx workbook. Unpack it, or save the sheet as xlsx or CSV.");
        }

        // No part unpacks to more than the size that it declares.
        foreach (var entry in zip.Entries.Where(entry => entry.Length > SourceLimits.RecordBytes))
        {
            if (entry.Length / PackingRatio > entry.CompressedLength)
            {
                throw context.Error($"A part of the workbook is over the limit of 16 MiB for data that is packed more than {PackingRatio} to 1.");
            }

            if (Is(entry, "sharedStrings") && entry.Length > SharedTextBytes)
            {
                throw context.Error("The workbook's shared text is over the limit of 128 MiB. Save the sheet as CSV, which has no such limit.");
            }

            if ((Is(entry, "worksheets/") || Is(entry, "sharedStrings") || Is(entry, "styles") || Is(entry, "workbook")) && HasHugeRecord(entry))
            {
                throw context.Error(SourceLimits.RecordTooLarge);
            }
        }
    }

    private static bool Is(ZipArchiveEntry entry, string part) => entry.FullName.Contains(part, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the XML runs past the limit without ending a row or a shared string.</summary>
    private static bool HasHugeRecord(ZipArchiveEntry entry)
    {
        using var xml = entry.Open();
        var buffer = new byte[64 * 1024];
        long sinceEnd = 0;
        while (sinceEnd <= SourceLimits.RecordBytes && xml.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false) is > 0 and int count)
        {
            ReadOnlySpan<byte> chunk = buffer.AsSpan(0, count);
            var end = Math.Max(Math.Max(chunk.LastIndexOf("row>"u8), chunk.LastIndexOf("<row "u8)), chunk.LastIndexOf("si>"u8));
            sinceEnd = end < 0 ? sinceEnd + count : count - end;
        }

        return sinceEnd > SourceLimits.RecordBytes;
    }
}
