using System.Text;
using Spectre.Console;

namespace MetaCapi.Cli;

/// <summary>Draws with Spectre.Console. Nothing else names its types, so a piped run on Linux or macOS never loads it.</summary>
internal static class TerminalCharts
{
    private const int WidestChart = 72;

    /// <summary>Has a Windows console act on escape sequences, and read output as UTF-8. False if it cannot.</summary>
    public static bool EnableAnsi()
    {
        Console.OutputEncoding = new UTF8Encoding(false);
        return AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) }).Profile.Capabilities.Ansi;
    }

    /// <summary>Bars for shares from 0 to 1.</summary>
    public static void DrawShares(IEnumerable<(string Label, double Share)> shares, Messages messages)
    {
        var chart = new BarChart().Width(Math.Min(messages.Width - 2, WidestChart)).WithMaxValue(1).UseValueFormatter(Words.Percent);
        foreach (var (label, share) in shares)
        {
            chart.AddItem(Markup.Escape("  " + label), share, share >= 0.8 ? Color.Green : share >= 0.4 ? Color.Olive : Color.Maroon);
        }

        using var text = new StringWriter();
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(text),
            Ansi = messages.HasColor ? AnsiSupport.Yes : AnsiSupport.No,
            ColorSystem = messages.HasColor ? ColorSystemSupport.Legacy : ColorSystemSupport.NoColors,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        (console.Profile.Width, console.Profile.Height, console.Profile.Capabilities.Unicode) = (messages.Width, 100, true);
        console.Write(chart);
        messages.Drawing(text.ToString());
    }
}
