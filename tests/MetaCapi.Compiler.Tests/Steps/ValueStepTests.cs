namespace MetaCapi.Compiler.Tests;

public sealed class ValueStepTests : IDisposable
{
    private const string Shop = "MetaCapi.Compiler.Tests.ShopSteps";

    private readonly Folder _folder = new(
        ("steps/clean.cs", """
            internal static class Clean
            {
                internal static string ApplyTransform(string value, string mark = "#") => mark + value;
                internal static long Length(System.ReadOnlySpan<char> value) => value.Length;
                private static string Hidden(string value) => value;
            }
            """),
        ("shop.transforms.yaml", $$"""
            transforms:
              - { name: sku, version: 1.9.0, module: {{Shop}}.CleanSku, config_schema: { prefix: { type: string, default: old- } } }
              - { name: sku, version: 1.10.0, module: {{Shop}}.CleanSku, config_schema: { prefix: { type: string, default: new- } } }
              - { name: mark, version: 1, function_path: steps/clean.cs }
              - { name: tax, version: 1, module: {{Shop}}.AddTax, config_schema: { rate: { type: number, required: true } } }
              - { name: paid, version: 1, sql: SELECT * FROM input }
            """));

    [Theory]
    [InlineData("{ module: $.CleanSku, tokens: { prefix: 'S\"K\\U-' } }", " a1 ", "\"S\\\"K\\\\U-A1\"")]
    [InlineData("{ module: $.CleanSku }", "none", "absent")]
    [InlineData("[trim, { module: $.Reverse, tokens: { suffix: 007 } }, upper]", " abé ", "\"ÉBA007\"")]
    [InlineData("{ module: $.Domain }", "ann@example.com", "\"example.com\"")]
    [InlineData("{ module: $.AddTax, tokens: { rate: 0.19 } }", "10,00", "11.9")]
    [InlineData("{ module: $.AddTax, tokens: { rate: -1 } }", "ten", "error custom_data.x: it is not a number")]
    [InlineData("{ module: $.Positive }", "-4", "absent")]
    [InlineData("{ module: $.Not }", "no", "true")]
    [InlineData("[{ module: $.Later, tokens: { hours: 1.5 } }, to_epoch]", "2026-03-02 12:00", "1772458200")]
    [InlineData("{ module: $.Describe, tokens: { is_on: true, count: '-2', big: 12345678901, words: [p, 2], class: c } }", "v", "\"v True -2 12345678901 p+2 c\"")]
    [InlineData("[{ module: $.Overloaded, tokens: { times: 2 } }, { module: $.Overloaded }]", "x", "\"xx alone\"")]
    [InlineData("{ module: $.Shout }", "hi", "\"hi!\"")]
    [InlineData("[{ function_path: steps/clean.cs, tokens: { mark: ab } }, { function_path: ./steps/clean.cs, function: Length }]", "c", "3")]
    [InlineData("[{ name: sku, version: 1.9 }, { name: sku }, { name: sku, tokens: { prefix: my- } }, { name: mark }]", "a", "\"#my-NEW-OLD-A\"")]
    public void A_step_is_called_with_its_tokens(string transform, string value, string expected)
    {
        var mappers = Hosts.Compile<Texts>(MappingWith(transform), _folder);

        mappers.Map(new Texts(value)).Has("custom_data.x", expected);
        mappers.Map(new Texts(" ")).Has("custom_data.x", "absent");
    }

    [Theory]
    [InlineData("{ module: »$.CleanSkew }", "CAPI018", "Did you mean 'MetaCapi.Compiler.Tests.ShopSteps.CleanSku'?")]
    [InlineData("{ module: »Nowhere.AtAll }", "CAPI018", "There is no method 'Nowhere.AtAll'.")]
    [InlineData("{ function_path: »steps/scrub.cs }", "CAPI018", "There is no C# file 'scrub.cs' to compile in ")]
    [InlineData("{ function_path: »steps/clean.cs, function: Lenght }", "CAPI018", "Did you mean 'Length'?")]
    [InlineData("{ name: »skew }", "CAPI018", "No registry lists 'skew'.")]
    [InlineData("{ name: sku, version: »2 }", "CAPI018", "'sku' has no version '2'. Its versions are 1.10.0, 1.9.0.")]
    [InlineData("{ name: »paid }", "CAPI019", "'paid' is not a C# method")]
    [InlineData("{ function_path: »steps/clean.cs, function: Hidden }", "CAPI019", "generated code cannot reach it")]
    [InlineData("{ module: »$.Shout.Instance }", "CAPI019", "it must be a static method")]
    [InlineData("{ module: »$.NoValue }", "CAPI019", "its first parameter must take the value")]
    [InlineData("{ module: »$.Async }", "CAPI019", "it must return one of")]
    [InlineData("{ module: »$.Generic }", "CAPI019", "neither it nor its class can be generic")]
    [InlineData("{ module: »$.ByReference }", "CAPI019", "its parameters cannot be ref or out")]
    [InlineData("{ module: »$.OddToken }", "CAPI019", "its parameter 'address' is filled from a token")]
    [InlineData("{ module: »$.BadSpan }", "CAPI019", "a step that writes to a span has the form")]
    [InlineData("{ module: »$.AddTax }", "CAPI020", "needs the token 'rate' (decimal)")]
    [InlineData("{ module: $.AddTax, tokens: { »rat: 1 } }", "CAPI020", "Did you mean 'rate'?")]
    [InlineData("{ module: $.AddTax, tokens: { rate: »secret } }", "CAPI020", "The token 'rate' must be of type decimal.")]
    [InlineData("{ name: »tax }", "CAPI020", "'tax' needs the token 'rate' (number).")]
    [InlineData("{ name: tax, tokens: { »rat: 1 } }", "CAPI020", "'tax' has no token 'rat'. Did you mean 'rate'?")]
    [InlineData("{ name: tax, tokens: { rate: »secret } }", "CAPI020", "The token 'rate' must be of type number.")]
    [InlineData("{ »module: $.Not, name: sku }", "CAPI008", "has one of 'module', 'function_path'")]
    [InlineData("[{ module: »$.Not }, to_epoch]", "CAPI009", "The step to_epoch takes a time, which your own step does not give.")]
    public void A_mistake_is_located_before_any_row_is_read(string transform, string id, string message)
    {
        var marked = new Marked(MappingWith(transform));

        var found = Assert.Single(Hosts.Diagnose<Texts>(marked.Text, _folder));

        Assert.Equal((id, marked.Places[0]), (found.Id, (found.Line, found.Column)));
        Assert.Contains(message, found.Message);
        Assert.DoesNotContain("secret", found.Message);
    }

    [Fact]
    public void A_step_that_throws_fails_its_row_alone_and_keeps_the_value_to_itself()
    {
        foreach (var mapper in Hosts.Compile<Texts>(MappingWith("{ module: $.Strict }")).Both)
        {
            using var batch = new EventBatch(Outcome.Clock);

            Assert.False(batch.TryAdd(mapper, new Texts("secret"), out var error));
            Assert.True(batch.TryAdd(mapper, new Texts("good"), out _));

            Assert.Equal("row 1, custom_data.x: the step ShopSteps.Strict threw FormatException", error.ToString());
            Assert.Equal(1, batch.Count);
        }
    }

    [Fact]
    public void A_steps_result_is_hashed_where_the_field_wants_it_and_a_digest_passes_it_by()
    {
        var mappers = Hosts.Compile<TableRow>(Yaml.With($"user_data.external_id: {{ source: a, transform: {{ module: {Shop}.CleanSku, tokens: {{ prefix: C- }} }} }}"));

        mappers.Map(new Texts("x1").ToTable()).Has("user_data.external_id", "\"H(c-x1)\"");
        mappers.Map(new Texts(Outcome.Sha256("x")).ToTable()).Has("user_data.external_id", "\"H(x)\"");
    }

    [Theory]
    [InlineData("{ module: $.Not }")]
    [InlineData("{ function_path: steps/clean.cs }")]
    [InlineData("{ name: sku }")]
    public void At_run_time_steps_need_the_hosts_leave(string transform)
    {
        var options = Hosts.OptionsFor(_folder) with { AllowSteps = new CompileOptions().AllowSteps };

        Assert.Equal("CAPI022", Assert.Single(Hosts.DiagnoseAtRunTime<Texts>(MappingWith(transform), options)).Id);
    }

    [Fact]
    public void At_run_time_a_steps_own_errors_are_located_in_its_file()
    {
        using var folder = new Folder(("broken.cs", "static class Broken\n{\n    public static string ApplyTransform(string value) => valeu;\n}"));

        var found = Assert.Single(Hosts.DiagnoseAtRunTime<Texts>(MappingWith("{ function_path: broken.cs }"), Hosts.OptionsFor(folder)));

        Assert.Equal(("CAPI023", folder.PathOf("broken.cs"), 3, 58), (found.Id, found.Path, found.Line, found.Column));
    }

    [Fact]
    public void At_run_time_a_registry_may_name_the_assembly_of_its_module()
    {
        using var folder = new Folder(("shop.transforms.yaml", "transforms:\n  - { name: twice, version: 1, module: Plugin.Twice, assembly: Plugin.dll }"));
        var (yaml, options) = (MappingWith("{ name: twice }"), Hosts.OptionsFor(folder));
        Assert.Contains("Plugin.dll", Assert.Single(Hosts.DiagnoseAtRunTime<Texts>(yaml, options)).Message);
        using (var file = File.Create(folder.PathOf("Plugin.dll")))
        {
            Assert.True(Build.Compile(("Plugin.cs", "public static class Plugin { public static string Twice(string value) => value + value; }")).WithAssemblyName("Plugin").Emit(file).Success);
        }

        using var mapper = MappingCompiler.Compile<Texts>(yaml, options);

        Outcome.Of(mapper, new Texts("ab")).Has("custom_data.x", "\"abab\"");
    }

    [Theory]
    [InlineData("»- name: a", "A registry has a list under 'transforms:'")]
    [InlineData("transforms: [{ »name: a, module: M }]", "An entry needs 'name', 'version'")]
    [InlineData("transforms: [{ »name: a, version: 1, module: M, sql: S }]", "one of 'module', 'function_path' or 'sql'")]
    [InlineData("transforms: [{ name: a, version: »1.x, module: M }]", "A version is up to three numbers")]
    [InlineData("transforms: [{ name: a, version: 1, »modul: M }]", "Did you mean 'module'?")]
    [InlineData("transforms: [{ name: a, version: 1, module: M }, { name: »a, version: 1.0, module: N }]", "'a' 1.0.0 is already on line 1")]
    [InlineData("transforms: [{ name: a, version: 1, module: M, config_schema: { p: »text } }]", "'text' is not a token type")]
    [InlineData("transforms: [{ name: a, version: 1, module: M, config_schema: { p: { type: integer, default: »1.5 } } }]", "The default of 'p' is not of type integer")]
    public void A_registry_is_checked_even_if_no_mapping_uses_it(string registry, string message)
    {
        var marked = new Marked(registry);
        using var folder = new Folder(("shop.transforms.yaml", marked.Text));

        var found = Assert.Single(Hosts.Diagnose<Texts>(Yaml.With(), folder));

        Assert.Equal(("CAPI021", folder.PathOf("shop.transforms.yaml"), marked.Places[0]), (found.Id, found.Path, (found.Line, found.Column)));
        Assert.Contains(message, found.Message);
    }

    public void Dispose() => _folder.Dispose();

    private static string MappingWith(string transform) => Yaml.With($"custom_data.x: {{ source: a, transform: {transform.Replace("$", Shop)} }}");
}
