using System.Text.RegularExpressions;
using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed partial class TerminalTests
{
    [LinuxFact]
    public async Task On_a_terminal_the_summary_is_a_chart_that_fits_80_columns()
    {
        using var workspace = Prepare(40, [.. Enumerable.Range(1, 20)]);
        workspace.Variables["TERM"] = "xterm";

        var screen = (await workspace.ShellAsync("script -qec 'stty cols 80 rows 24; metacapi send orders.csv -m m.yaml --sandbox' /dev/null")).Is(1).Output;
        var lines = Escapes().Replace(screen, "").Split('\r', '\n');

        Assert.Contains(lines, line => Regex.IsMatch(line, "^ +em +█+ 100%"));
        Assert.Equal(5, lines.Count(line => line.StartsWith("row ", StringComparison.Ordinal)));
        Assert.Contains("  20 rows, from row 1, at custom_data.value", lines);
        Assert.Contains(lines, line => line.StartsWith("    Fix: Mend those cells", StringComparison.Ordinal));
        Assert.All(lines, line => Assert.InRange(line.Length, 0, 80));
    }

    [Fact]
    public async Task Piped_output_is_plain_whatever_the_file_holds()
    {
        using var workspace = new Workspace();
        var rows = $$"""{"event_name":"Lead\u001b[2J\u009b","event_time":"{{AnHourAgo}}","user_data":{"em":"a@example.com"},"x\u001b]0;title\u0007":1}""";

        var outcome = (await workspace.RunAsync("preview -", rows)).Is(0, "'x?]0;title?'");

        Assert.DoesNotMatch("[\\x00-\\x09\\x0b-\\x1f\\x7f-\\x9f█]", outcome.Output + outcome.Error);
    }

    [Theory]
    [InlineData(0.25, 80, "██████░░░░░░░░░░░░░░░░░░  25%  500 rows  50/s  0:30 left")]
    [InlineData(0.25, 30, "500 rows  50/s  0:30 left")]
    [InlineData(null, 80, "500 rows  50/s  0:10")]
    public void The_progress_bar_shows_the_rate_and_the_time_left(double? fraction, int width, string expected) =>
        Assert.Equal(expected, ProgressBar.Render(new Progress(500, 0, fraction), TimeSpan.FromSeconds(10), width, hasColor: false));

    [GeneratedRegex("\e(\\[[0-9;?]*[A-Za-z]|[=>])")]
    private static partial Regex Escapes();
}
