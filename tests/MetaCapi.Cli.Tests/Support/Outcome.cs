using System.Text.Json;

namespace MetaCapi.Cli.Tests;

internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Standard output, read as JSON Lines.</summary>
    public JsonElement[] Json => [.. Lines.Select(line => JsonElement.Parse(line))];

    /// <summary>Asserts the exit code, and that standard error has each of the texts.</summary>
    public Outcome Is(int exitCode, params string[] said)
    {
        var shown = Error.Length > 4000 ? Error[^4000..] : Error;
        Assert.True(ExitCode == exitCode, $"The exit code is {ExitCode}, not {exitCode}:\n{shown}");
        Array.ForEach(said, text => Assert.True(Error.Contains(text, StringComparison.Ordinal), $"Standard error lacks \"{text}\":\n{shown}"));
        return this;
    }
}
