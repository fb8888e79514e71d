using System.CommandLine;
using System.Globalization;
using MetaCapi.Cli;

// Output is the same on every host. Mappings name their own culture.
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

var root = new Command("metacapi", "Sends tables of conversions to Meta's Conversions API.")
{
    new InitCommand(),
    new CheckCommand(),
    new PreviewCommand(),
    new SendCommand(),
    new ReplayCommand(),
    new RunCommand(),
    new StatusCommand(),
    new ResetCommand(),
    new TransformsCommand(),
    new DoctorCommand(),
    new SandboxCommand(),
    new WorkerCommand(),
};

return await CommandLine.RunAsync(root, args);
