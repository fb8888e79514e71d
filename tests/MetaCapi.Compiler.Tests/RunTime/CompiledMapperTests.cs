using System.Runtime.CompilerServices;
using System.Runtime.Versioning;

namespace MetaCapi.Compiler.Tests;

public sealed class CompiledMapperTests : IDisposable
{
    private static readonly string[] Columns = ["A", "B", "At", "Id"];

    private readonly Folder _folder = new();

    private string Cache => _folder.PathOf("cache");

    [Fact]
    public void A_mapper_that_is_disposed_of_is_unloaded()
    {
        var (context, mapper) = UseAndDispose();
        for (var round = 0; round < 50 && context.IsAlive; round++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        Assert.False(context.IsAlive);
        Assert.Throws<MappingException>(() => Outcome.Of(mapper, new Texts()));
    }

    [Fact]
    public void Columns_are_checked_when_they_are_given()
    {
        var yaml = Yaml.With("event_id: { source: idd }");

        Assert.Empty(MappingCompiler.Check(yaml));
        Assert.Equal("mapping.capi.yaml(3,21): error CAPI004", Assert.Single(MappingCompiler.Check(yaml, Columns)).ToString()[..38]);
        Assert.Contains("Did you mean 'Id'?", Assert.Throws<InvalidMappingException>(() => MappingCompiler.Compile(yaml, Columns)).Message);
    }

    [Fact]
    public void A_row_type_that_is_not_public_is_told_so() =>
        Assert.Contains("Make it public", Assert.Throws<InvalidMappingException>(() => MappingCompiler.Compile<Case>(Yaml.With())).Message);

    [Fact]
    public void The_cache_keeps_one_entry_for_each_content_and_serves_it()
    {
        Assert.Equal("\"Lead\"", NameFrom("Lead"));
        var lead = Assert.Single(Directory.GetFiles(Cache));
        Assert.Equal("\"Contact\"", NameFrom("Contact"));

        // Only a mapper that really comes from the cache can have the other entry's behaviour.
        File.Copy(Assert.Single(Directory.GetFiles(Cache), path => path != lead), lead, overwrite: true);

        Assert.Equal("\"Contact\"", NameFrom("Lead"));
    }

    [Fact]
    public void A_damaged_entry_is_compiled_again()
    {
        NameFrom("Lead");
        var entry = Assert.Single(Directory.GetFiles(Cache));
        File.WriteAllBytes(entry, File.ReadAllBytes(entry)[..^100]);

        Assert.Equal("\"Lead\"", NameFrom("Lead"));
    }

    [LinuxFact]
    [SupportedOSPlatform("linux")]
    public void The_cache_is_private_and_a_folder_that_others_can_write_to_is_ignored()
    {
        const UnixFileMode Owner = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
        NameFrom("Lead");
        Assert.Equal(Owner, File.GetUnixFileMode(Cache));

        File.SetUnixFileMode(Cache, Owner | UnixFileMode.OtherWrite);

        Assert.Equal("\"Contact\"", NameFrom("Contact"));
        Assert.Single(Directory.GetFiles(Cache));
    }

    public void Dispose() => _folder.Dispose();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (WeakReference Context, CompiledMapper<Texts> Mapper) UseAndDispose()
    {
        using var mapper = MappingCompiler.Compile<Texts>(Yaml.With("custom_data.x: { source: a, map: { p: q } }"));
        Outcome.Of(mapper, new Texts("p")).Has("custom_data.x", "\"q\"");
        return (new WeakReference(mapper.Context, trackResurrection: true), mapper);
    }

    private string NameFrom(string name)
    {
        using var mapper = MappingCompiler.Compile(Yaml.With($"event_name: {name}"), Columns, new CompileOptions { CacheFolder = Cache });
        return Outcome.Of(mapper, new Texts().ToTable()).At("event_name");
    }
}
