using System.Text.RegularExpressions;

namespace MetaCapi.Cli.Tests;

internal static class Checklists
{
    /// <summary>Asserts that the checklist has a line with this status and subject, which holds each of the texts.</summary>
    public static Outcome Has(this Outcome outcome, string status, string subject, params string[] said)
    {
        var lines = outcome.Lines.Where(line => Regex.IsMatch(line, $"^{status}  +{Regex.Escape(subject)}  "));
        Assert.True(
            lines.Any(line => said.All(text => line.Contains(text, StringComparison.Ordinal))),
            $"No line says {status}, {subject}, {string.Join(", ", said)}:\n{outcome.Output}{outcome.Error}");
        return outcome;
    }

    /// <summary>Each file of the workspace with its content, to show that none came, went or changed.</summary>
    public static string[] Snapshot(this Workspace workspace) =>
    [
        .. Directory.GetFiles(workspace.Folder, "*", SearchOption.AllDirectories)
            .Order(StringComparer.Ordinal)
            .Select(file => $"{file} {Convert.ToBase64String(File.ReadAllBytes(file))}"),
    ];
}
