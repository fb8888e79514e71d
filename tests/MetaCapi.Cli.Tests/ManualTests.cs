using System.Text.Json;
using System.Text.RegularExpressions;

namespace MetaCapi.Cli.Tests;

public sealed class ManualTests
{
    private static readonly string Manual = Repository.Read("docs/tool.md");

    [LinuxFact]
    public async Task The_manuals_commands_run()
    {
        using var workspace = new Workspace();
        workspace.Variables["META_ACCESS_TOKEN"] = null;
        workspace.Write("orders.csv", $"order_id,created_at,email,total,currency\n1,{Orders.AnHourAgo},a@example.com,5,EUR\n");
        var commands = Manual.Split("```sh\n")[1..].Select(block => block.Split("```")[0]);

        (await workspace.ShellAsync("set -e\n" + string.Concat(commands))).Is(0);

        Assert.StartsWith("success,1,0,", workspace.Read("results.csv").Split('\n')[1], StringComparison.Ordinal);
        var example = JsonElement.Parse(Manual.Split("```json\n")[1].Split("```")[0]);
        Assert.Equal(example.EnumerateObject().Select(key => key.Name), Summary.Of(workspace, "summary.json").Json.EnumerateObject().Select(key => key.Name));
    }

    [LinuxFact]
    public async Task The_job_manuals_commands_run()
    {
        using var workspace = new Workspace();
        workspace.Variables["META_ACCESS_TOKEN"] = null;
        Directory.CreateSymbolicLink(workspace.PathOf("samples"), Repository.PathOf("samples"));

        var outcome = (await workspace.ShellAsync("set -e\n" + Repository.Read("docs/jobs.md").Split("```sh\n")[1].Split("```")[0])).Is(0, "0 errors", "dry run", "local sandbox", "1 of 2 transforms");

        Assert.Contains("customer_value 1.2.0 (C#) [orders, value]", outcome.Lines);
    }

    [Theory]
    [InlineData("docs/jobs.md", "run")]
    [InlineData("docs/scaling.md", "worker")]
    public void The_manual_names_the_options_that_go_beyond_send(string page, string name)
    {
        System.CommandLine.Command command = name == "run" ? new RunCommand() : new WorkerCommand();
        var own = command.Options.Select(option => option.Name).Except(new SendCommand().Options.Select(option => option.Name));
        Assert.All(own, option => Assert.Matches($"`{option}[ `]", Repository.Read(page)));
    }

    [Fact]
    public void The_manual_names_every_option()
    {
        System.CommandLine.Command[] commands = [new InitCommand(), new PreviewCommand(), new SendCommand(), new ReplayCommand(), new SandboxCommand()];
        Assert.All(commands.SelectMany(command => command.Options), option => Assert.Matches($"`{Regex.Escape(option.Name)}[ `]", Manual));
    }
}
