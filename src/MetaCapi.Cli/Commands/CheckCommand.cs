using System.CommandLine;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Registry;
using MetaCapi.Dynamic;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Files;
using MetaCapi.Jobs.Mappers;

namespace MetaCapi.Cli;

internal sealed class CheckCommand : ToolCommand
{
    private readonly Argument<string[]> _files = new("MAPPING") { Description = "One or more mappings, jobs or registries", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string> _input = new("--input") { Description = "A table whose columns the mappings must fit", HelpName = "FILE" };
    private readonly Option<string[]> _registries = MappingFlags.NewRegistryOption();
    private readonly JobFlags _job;
    private readonly SourceFlags _source;

    public CheckCommand()
        : base("check", "Check mappings as the build would, and jobs and registries")
    {
        Add(_files);
        Add(_input);
        Add(_registries);
        _job = new JobFlags(this);
        _source = new SourceFlags(this);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        using var table = parsed.GetValue(_input) is { } input ? _source.Open([input], parsed, tool) : null;
        tool.Messages.NotesOnce(table?.Notes ?? []);
        var paths = parsed.GetRequiredValue(_files).SelectMany(path => path.AsSpan().ContainsAny('*', '?') ? FileGlob.Expand(path) : [path]).ToList();
        var (registries, settings) = (parsed.GetValue(_registries) ?? [], _job.Read(parsed, readsRows: false));
        var found = paths.SelectMany(path => Check(path, table, registries, settings)).DistinctBy(diagnostic => diagnostic.ToString()).ToList();
        found.ForEach(diagnostic => tool.Output.WriteLine(Names.Printable(diagnostic.ToString())));

        var errors = found.Count(diagnostic => diagnostic.IsError);
        tool.Messages.Line($"Checked {Words.Count(paths.Count, "file")}: {Words.Count(errors, "error")}, {Words.Count(found.Count - errors, "warning")}.");
        return Task.FromResult(errors == 0 ? ExitCode.Success : ExitCode.BadInput);
    }

    private static IReadOnlyList<MappingDiagnostic> Check(string path, TableSource? table, string[] registries, JobSettings settings)
    {
        if (RegistryReader.IsRegistry(path) || JobReader.IsJob(path))
        {
            var problems = RegistryReader.IsRegistry(path) ? RegistryCheck.Of(path, CodeCache.DefaultFolder) : JobReader.Check(path, settings);
            return [.. problems.Select(problem => new MappingDiagnostic(problem))];
        }

        try
        {
            var file = JobMapping.Open(path, registries, CodeCache.DefaultFolder);
            var found = MappingCompiler.Check(file.File!.Text, table is null ? null : file.ColumnsFor(table), file.Options);
            if (table is null || file.Rules is null || found.Any(diagnostic => diagnostic.IsError))
            {
                return found;
            }

            return [.. found, .. MappingDiagnostic.From(SampleCheck.Of(file.Rules, table))];
        }
        catch (InvalidMappingException unreadable)
        {
            return unreadable.Diagnostics;
        }
    }
}
