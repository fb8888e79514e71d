using System.Globalization;
using MetaCapi.Compiler.Plan;

namespace MetaCapi.Compiler.Emit;

/// <summary>Names everything in one generated file, and collects what its <c>Map</c> method refers to.</summary>
internal sealed class Declarations
{
    private const string ClassName = "CapiFields";

    private readonly HashSet<string> _names = ["Settings", "Columns", "Revision", "Equals", "GetType", "ToString", "GetHashCode", "ReferenceEquals", "MemberwiseClone", "Finalize", ClassName];
    private readonly Dictionary<string, int> _lastSuffix = [];
    private readonly Dictionary<string, string> _declared = [];
    private readonly List<string> _statics = [];
    private readonly Dictionary<Variable, string> _locals = [];
    private readonly List<string> _columns = [];
    private readonly List<Action<CodeWriter>> _functions = [];

    public static string Settings => $"{ClassName}.Settings";

    public static string Columns => $"{ClassName}.Columns";

    /// <summary>A local named after a field or column. The role keeps it from being a keyword.</summary>
    public string Local(Variable variable)
    {
        if (!_locals.TryGetValue(variable, out var local))
        {
            var name = CSharp.PascalCase(variable.Subject.Substring(variable.Subject.LastIndexOf('.') + 1)) + variable.Role;
            _locals[variable] = local = Unique(char.ToLowerInvariant(name[0]) + name.Substring(1));
        }

        return local;
    }

    public string Field(FieldUse field)
    {
        var path = field.Target.Path;
        var arguments = CSharp.Text(path) + (field.IsRequired ? ", required: true" : "");
        var value = field.Rule == 0 ? $"new({arguments})" : $"Settings.ColumnRule({field.Rule}, {arguments})";
        var subject = path.Substring(path.IndexOf('.') + 1) + (field.Column is null ? "" : " from " + field.Column);
        return Static(subject, $"{CSharp.Services}.Field", value);
    }

    /// <summary>A value that is made once rather than for each row.</summary>
    public string Static(string subject, string type, string value)
    {
        if (!_declared.TryGetValue(type + value, out var name))
        {
            _declared[type + value] = name = Unique(CSharp.PascalCase(subject));
            _statics.Add($"public static readonly {type} {name} = {value};");
        }

        return $"{ClassName}.{name}";
    }

    /// <summary>A local function, written once for each <paramref name="key"/>. Unlike a file-local class, it sees all that the mapper does.</summary>
    public string Function(string key, string subject, Action<CodeWriter, string> write)
    {
        if (!_declared.TryGetValue(key, out var name))
        {
            _declared[key] = name = Unique(CSharp.PascalCase(subject));
            _functions.Add(code => write(code, name));
        }

        return name;
    }

    /// <summary>The number of a column of a row without a static type.</summary>
    public int ColumnIndex(string name)
    {
        if (!_columns.Contains(name))
        {
            _columns.Add(name);
        }

        return _columns.IndexOf(name);
    }

    public void WriteFunctions(CodeWriter code) => _functions.ForEach(write =>
    {
        code.Gap();
        write(code);
    });

    public void WriteClass(CodeWriter code, MapperPlan plan, bool hasColumns)
    {
        var settings = plan.Settings;
        var arguments = new[] { ("timeZone", settings.TimeZone), ("defaultCountry", settings.DefaultCountry), ("culture", settings.Culture) }
            .Where(argument => argument.Item2 is not null)
            .Select(argument => $"{argument.Item1}: {CSharp.Text(argument.Item2!)}");
        List<string> lines = [$"public static readonly {CSharp.Services}.MappingSettings Settings = new {CSharp.Services}.MappingSettings({string.Join(", ", arguments)})"];
        lines.AddRange(plan.Constants.Select(constant => $"    .WithConstant({CSharp.Text(constant.Path)}, {CSharp.Text(constant.Text)})"));
        lines[^1] += ";";
        lines.AddRange(hasColumns ? [$"public static readonly {CSharp.Services}.ColumnSet Columns = new({string.Join(", ", _columns.Select(CSharp.Text))});"] : []);
        lines.AddRange(_statics);
        code.Block($"file static class {ClassName}", () =>
        {
            code.Comment("Hot reload does not rerun initializers. A changed constant makes it restart the app instead.");
            code.Line($"public const uint Revision = 0x{Checksum.Of(string.Concat(lines)).ToString("X8", CultureInfo.InvariantCulture)};");
            code.Gap();
            lines.ForEach(code.Line);
        });
    }

    private string Unique(string stem)
    {
        var name = stem;
        while (!_names.Add(name))
        {
            _lastSuffix[stem] = _lastSuffix.TryGetValue(stem, out var last) ? last + 1 : 2;
            name = stem + _lastSuffix[stem].ToString(CultureInfo.InvariantCulture);
        }

        return name;
    }
}
