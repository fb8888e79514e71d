using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using MetaCapi.Testing;

namespace MetaCapi.Package.Tests;

public class PackageTests(Workspace workspace) : IClassFixture<Workspace>
{
    private static readonly string[] MinimalFiles = ["Order.cs", "Program.cs", "purchase.capi.yaml"];

    [Fact]
    public async Task The_package_alone_builds_the_classic_mapping_and_its_events_arrive()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        var time = DateTimeOffset.UtcNow.ToUnixTimeSeconds() - 60;
        workspace.WriteProject("Classic", "Exe", Workspace.SdkReference);
        workspace.Write("Classic/classic.capi.yaml", Repository.Read("tests/cases/classic.capi.yaml"));
        workspace.Write("Classic/Program.cs", $$"""
            using MetaCapi;

            using var client = new CapiClient(new CapiOptions { PixelId = "1234567890", AccessToken = "token", Endpoint = new Uri(args[0]) });
            Order[] orders = [new("O-1", " John_Smith@Gmail.com", "+1 (650) 555-1212", "19.90", "USD", DateTimeOffset.FromUnixTimeSeconds({{time}}))];
            Console.WriteLine(await client.SendAsync(orders, new PurchaseMapper()));

            public sealed record Order(string OrderId, string? Email, string? Phone, string Amount, string Currency, DateTimeOffset CreatedAt);

            [CapiMapper<Order>("classic.capi.yaml")]
            public sealed partial class PurchaseMapper;
            """);

        var build = await RunAsync("Classic", "build");
        await RunAsync("Classic", "bin/Debug/net10.0/Classic.dll", sandbox.Endpoint.ToString());

        Assert.Contains("classic.capi.yaml(20,13): warning CAPI102", build.Output);
        var expected = JsonElement.Parse($$$"""
            {"event_name": "Purchase", "event_time": {{{time}}}, "action_source": "website",
             "user_data": {"em": "{{{Hash("john_smith@gmail.com")}}}", "ph": "{{{Hash("16505551212")}}}"},
             "custom_data": {"value": 19.9, "currency": "currency", "order_id": "O-1"}}
            """);
        Assert.True(JsonElement.DeepEquals(expected, Assert.Single(sandbox.Events).Json), sandbox.Events[0].ToString());

        // None of the compiler comes along at run time.
        Assert.Equal(
            ["Classic", "MetaCapi.Sdk", "Microsoft.Extensions.DependencyInjection.Abstractions", "Microsoft.Extensions.Logging.Abstractions", "Polly.Core"],
            Directory.GetFiles(workspace.PathOf("Classic/bin/Debug/net10.0"), "*.dll").Select(Path.GetFileNameWithoutExtension).Order(StringComparer.Ordinal));
        Assert.DoesNotContain("AspNetCore", File.ReadAllText(workspace.PathOf("Classic/bin/Debug/net10.0/Classic.runtimeconfig.json")));
    }

    [Fact]
    public async Task An_app_that_gets_the_package_through_a_library_finds_its_mappings_beside_an_older_YamlDotNet()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        var olderYaml = Path.Combine(Workspace.Setting("NuGetPackageRoot"), "yamldotnet/13.7.1/lib/netstandard2.0/YamlDotNet.dll");
        workspace.WriteProject("Other", "Library", $"""
            <Reference Include="$(RoslynTargetsPath)/bincore/Microsoft.CodeAnalysis.dll" Private="false" /><Reference Include="{olderYaml}" />
            """);
        workspace.Write("Other/Generator.cs", """
            using Microsoft.CodeAnalysis;

            [Generator]
            public sealed class OtherGenerator : IIncrementalGenerator
            {
                public void Initialize(IncrementalGeneratorInitializationContext context) => context.RegisterPostInitializationOutput(output => output.AddSource(
                    "other.g.cs", $"static class Other {{ public const int Value = {new YamlDotNet.Serialization.Deserializer().Deserialize<int>("7")}; }}"));
            }
            """);
        workspace.WriteProject("Library", "Library", Workspace.SdkReference);
        workspace.WriteProject("App", "Exe", """
            <ProjectReference Include="../Library/Library.csproj" />
            <ProjectReference Include="../Other/Other.csproj" OutputItemType="Analyzer" ReferenceOutputAssembly="false" />
            <Analyzer Include="../Other/bin/Debug/net10.0/YamlDotNet.dll" />
            """);
        CopyMinimalSample("App");
        workspace.Write("App/UsesOther.cs", "static class UsesOther { public const int Value = Other.Value; }");

        var build = await RunAsync("App", "build");
        await RunAsync("App", "bin/Debug/net10.0/App.dll", sandbox.Endpoint.ToString());

        Assert.Contains(" 0 Warning(s)", build.Output);
        Assert.Equal(Hash("buyer@example.com"), Assert.Single(sandbox.Events).Json.GetProperty("user_data").GetProperty("em").GetString());
    }

    [Fact]
    public async Task The_readme_shows_the_builds_own_error()
    {
        workspace.WriteProject("Typo", "Exe", Workspace.SdkReference);
        CopyMinimalSample("Typo");
        workspace.Write("Typo/purchase.capi.yaml", Repository.Read("samples/Minimal/purchase.capi.yaml").Replace("source: email", "source: emial"));

        var build = await Command.RunAsync(workspace.Dotnet("Typo", "build"));

        Assert.Contains(Repository.Read("README.md").Split('\n').Single(line => line.Contains("error CAPI")), build.Output);
        Assert.Contains(" 1 Error(s)", build.Output);
    }

    [Fact]
    public async Task A_running_app_follows_its_mapping_under_dotnet_watch()
    {
        var mapping = Repository.Read("samples/Minimal/purchase.capi.yaml");
        workspace.WriteProject("Watched", "Exe", Workspace.SdkReference);
        CopyMinimalSample("Watched");
        workspace.Write("Watched/Program.cs", """
            for (var batch = new MetaCapi.EventBatch(); ; batch.Clear(), Thread.Sleep(200))
            {
                batch.TryAdd(new Shop.PurchaseMapper(), new Shop.Order("O-1", "a@example.com", 1, "USD", DateTimeOffset.UtcNow), out _);
                Console.WriteLine(System.Text.Encoding.UTF8.GetString(batch.Complete().Span));
            }
            """);
        var start = workspace.Dotnet("Watched", "watch", "--non-interactive");
        start.RedirectStandardOutput = start.RedirectStandardInput = true;
        start.Environment["DOTNET_USE_POLLING_FILE_WATCHER"] = "1";
        using var watch = Process.Start(start)!;
        try
        {
            await ReadUntilAsync(watch, "\"order_id\":\"O-1\"");
            var edited = ReadUntilAsync(watch, "\"channel\":\"edited\"");

            // The app starts before the watcher does, which misses a save in between.
            for (var save = 1; !edited.IsCompleted; save++)
            {
                workspace.Write("Watched/purchase.capi.yaml", mapping + $"  channel: {{ source: currency, map: {{ USD: edited }} }} # save {save}\n");
                await Task.WhenAny(edited, Task.Delay(TimeSpan.FromSeconds(5 * save)));
            }

            await edited;
        }
        finally
        {
            watch.Kill(entireProcessTree: true);
            await watch.WaitForExitAsync();
        }
    }

    private static async Task ReadUntilAsync(Process process, string wanted)
    {
        using var patience = new CancellationTokenSource(Command.Patience);
        for (var line = ""; !line.Contains(wanted);)
        {
            line = await process.StandardOutput.ReadLineAsync(patience.Token);
            Assert.NotNull(line);
        }
    }

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    private void CopyMinimalSample(string project) => Array.ForEach(MinimalFiles, file => workspace.Write($"{project}/{file}", Repository.Read($"samples/Minimal/{file}")));

    private async Task<Command> RunAsync(string project, params string[] arguments) => (await Command.RunAsync(workspace.Dotnet(project, arguments))).AssertSuccess();
}
