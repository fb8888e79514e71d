using System.Diagnostics;
using System.Reflection;

namespace MetaCapi.Package.Tests;

/// <summary>A folder outside the checkout, with the packed MetaCapi.Sdk in a feed and a package cache that starts empty.</summary>
public sealed class Workspace : IAsyncLifetime
{
    private readonly string _root = Directory.CreateTempSubdirectory("metacapi-package-").FullName;

    public static string SdkReference => $"""<PackageReference Include="MetaCapi.Sdk" Version="{Setting("Version")}" />""";

    public static string Setting(string key) => typeof(Workspace).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(setting => setting.Key == key).Value!;

    public async Task InitializeAsync()
    {
        var pack = Dotnet("", "pack", Repository.PathOf("src/MetaCapi.Sdk"), "--no-build", "-c", Setting("Configuration"), "-o", PathOf("feed"));
        pack.Environment["NUGET_PACKAGES"] = Setting("NuGetPackageRoot");
        (await Command.RunAsync(pack)).AssertSuccess();

        // Dependencies come from the packages that the solution restored, so nothing goes to the network.
        Write("nuget.config", $"""
            <configuration>
              <packageSources><clear /><add key="feed" value="feed" /><add key="restored" value="{Setting("NuGetPackageRoot")}" /></packageSources>
              <packageSourceMapping>
                <clear />
                <packageSource key="feed"><package pattern="MetaCapi.*" /></packageSource>
                <packageSource key="restored"><package pattern="*" /></packageSource>
              </packageSourceMapping>
            </configuration>
            """);
    }

    public Task DisposeAsync()
    {
        Directory.Delete(_root, recursive: true);
        return Task.CompletedTask;
    }

    public string PathOf(string relativePath) => Path.Combine(_root, relativePath);

    public void Write(string relativePath, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(relativePath))!);
        File.WriteAllText(PathOf(relativePath), text);
    }

    public void WriteProject(string name, string outputType, string items) => Write($"{name}/{name}.csproj", $"""
        <Project Sdk="Microsoft.NET.Sdk">
          <PropertyGroup>
            <OutputType>{outputType}</OutputType><TargetFramework>net10.0</TargetFramework>
            <ImplicitUsings>enable</ImplicitUsings><Nullable>enable</Nullable><UseAppHost>false</UseAppHost><NuGetAudit>false</NuGetAudit>
          </PropertyGroup>
          <ItemGroup>{items}</ItemGroup>
        </Project>
        """);

    public ProcessStartInfo Dotnet(string folder, params string[] arguments)
    {
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", arguments) { WorkingDirectory = PathOf(folder) };
        foreach (var name in start.Environment.Keys.Where(name => name.StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase)).ToList())
        {
            start.Environment.Remove(name);
        }

        start.Environment["NUGET_PACKAGES"] = PathOf("cache");
        start.Environment["DOTNET_CLI_UI_LANGUAGE"] = "en";
        start.Environment["DOTNET_CLI_TELEMETRY_OPTOUT"] = start.Environment["DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE"] = "true";

        // A build server would outlive the folder, with the generator loaded from it.
        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        start.Environment["UseSharedCompilation"] = "false";
        return start;
    }
}
