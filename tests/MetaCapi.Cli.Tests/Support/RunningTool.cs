using System.Diagnostics;
using System.Text;

namespace MetaCapi.Cli.Tests;

/// <summary>A process of the tool, whose output is collected as it comes.</summary>
internal sealed class RunningTool : IDisposable
{
    private readonly Process _process;
    private readonly StringBuilder _output = new(), _error = new();
    private readonly SemaphoreSlim _news = new(0);
    private readonly Task _collecting;

    public RunningTool(Process process)
    {
        _process = process;
        _collecting = Task.WhenAll(Collect(process.StandardOutput, _output), Collect(process.StandardError, _error));
    }

    public string Output => Text(_output);

    public string Error => Text(_error);

    public async Task WriteAsync(string text)
    {
        await _process.StandardInput.BaseStream.WriteAsync(Encoding.UTF8.GetBytes(text));
        await _process.StandardInput.BaseStream.FlushAsync();
    }

    public void CloseInput() => _process.StandardInput.Close();

    /// <summary>What Ctrl-C does.</summary>
    public async Task InterruptAsync()
    {
        using var kill = Process.Start("sh", ["-c", $"kill -INT {_process.Id}"]);
        await kill.WaitForExitAsync();
    }

    /// <summary>SIGKILL.</summary>
    public void Kill() => _process.Kill();

    /// <summary>Waits until the output so far meets a condition.</summary>
    public async Task UntilAsync(Func<RunningTool, bool> condition)
    {
        while (!condition(this))
        {
            var ended = _collecting.IsCompleted;
            Assert.False(ended && !condition(this), $"The tool ended first: {Error}");
            await Task.WhenAny(_news.WaitAsync(), _collecting).WaitAsync(Eventually.Patience);
        }
    }

    public async Task<Outcome> WaitAsync()
    {
        await Task.WhenAll(_collecting, _process.WaitForExitAsync()).WaitAsync(Eventually.Patience);
        Assert.DoesNotContain("Unhandled exception", Error, StringComparison.Ordinal);
        Assert.DoesNotContain(Workspace.Token, Output + Error, StringComparison.Ordinal);
        return new Outcome(_process.ExitCode, Output, Error);
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }

    private static string Text(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }

    private async Task Collect(StreamReader reader, StringBuilder text)
    {
        var buffer = new char[16 * 1024];
        while (await reader.ReadAsync(buffer).ConfigureAwait(false) is > 0 and var length)
        {
            lock (text)
            {
                text.Append(buffer, 0, length);
            }

            _news.Release();
        }
    }
}
