using Microsoft.Extensions.Options;

namespace MetaCapi.Hosting;

/// <summary>Checks the options of one name, and says whose they are.</summary>
internal sealed class OptionsCheck<TOptions>(string ownName, Func<TOptions, List<WrongOption>> findProblems) : IValidateOptions<TOptions>
    where TOptions : class
{
    public ValidateOptionsResult Validate(string? name, TOptions options)
    {
        if (name != ownName)
        {
            return ValidateOptionsResult.Skip;
        }

        var owner = name == "" ? typeof(TOptions).Name : $"{typeof(TOptions).Name}[\"{name}\"]";
        return findProblems(options) is [_, ..] problems ? ValidateOptionsResult.Fail(problems.Select(problem => $"{owner}.{problem}")) : ValidateOptionsResult.Success;
    }
}
