using MetaCapi.Fuzz;
using SharpFuzz;

Action<byte[]> target = args[0] switch
{
    "mappings" => MappingTarget.Run,
    "values" => ValueTarget.Run,
    "replies" => ReplyTarget.Run,
    "files" => FileTarget.Run,
    _ => throw new ArgumentException("The targets are mappings, values, replies and files."),
};

// With files, this replays findings. Without, it serves afl-fuzz; see the script beside this file.
if (args.Length > 1)
{
    Array.ForEach(args[1..], path => target(File.ReadAllBytes(path)));
    return;
}

Fuzzer.OutOfProcess.Run(stream =>
{
    using var input = new MemoryStream();
    stream.CopyTo(input);
    target(input.ToArray());
});
