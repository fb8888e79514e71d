using System.Globalization;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Options;

namespace MetaCapi.Hosting;

/// <summary>
/// Reads options from a section. Unlike the framework's binder it needs no reflection, refuses a misspelt key,
/// and never quotes a value, which may be a token under the wrong key.
/// </summary>
internal sealed class ConfigurationReader(IConfiguration section)
{
    public const string QueueSection = "Queue";

    private readonly List<string> _keys = [];
    private readonly List<string> _problems = [];

    public static void Read(string name, IConfiguration section, CapiOptions options)
    {
        var reader = new ConfigurationReader(section);
        options.PixelId = reader.Text(nameof(options.PixelId)) ?? options.PixelId;
        options.AccessToken = reader.Text(nameof(options.AccessToken)) ?? options.AccessToken;
        options.AppSecret = reader.Text(nameof(options.AppSecret)) ?? options.AppSecret;
        options.TestEventCode = reader.Text(nameof(options.TestEventCode)) ?? options.TestEventCode;
        options.PartnerAgent = reader.Text(nameof(options.PartnerAgent)) ?? options.PartnerAgent;
        options.UploadTag = reader.Text(nameof(options.UploadTag)) ?? options.UploadTag;
        options.ApiVersion = reader.Text(nameof(options.ApiVersion)) ?? options.ApiVersion;
        options.Endpoint = reader.Address(nameof(options.Endpoint)) ?? options.Endpoint;
        options.ForwardsToMeta = reader.Flag(nameof(options.ForwardsToMeta)) ?? options.ForwardsToMeta;
        options.BatchSize = reader.Number(nameof(options.BatchSize)) ?? options.BatchSize;
        options.MaxConcurrency = reader.Number(nameof(options.MaxConcurrency)) ?? options.MaxConcurrency;
        options.RequestTimeout = reader.Duration(nameof(options.RequestTimeout)) ?? options.RequestTimeout;
        options.MaxRetries = reader.Number(nameof(options.MaxRetries)) ?? options.MaxRetries;
        options.RetryDelay = reader.Duration(nameof(options.RetryDelay)) ?? options.RetryDelay;
        options.MaxRetryDelay = reader.Duration(nameof(options.MaxRetryDelay)) ?? options.MaxRetryDelay;
        options.MaxThrottleRetries = reader.Number(nameof(options.MaxThrottleRetries)) ?? options.MaxThrottleRetries;
        options.ThrottleDelay = reader.Duration(nameof(options.ThrottleDelay)) ?? options.ThrottleDelay;
        reader._keys.Add(QueueSection);
        reader.End(name, typeof(CapiOptions));
    }

    public static void Read(string name, IConfiguration section, CapiQueueOptions options)
    {
        var reader = new ConfigurationReader(section);
        options.Capacity = reader.Number(nameof(options.Capacity)) ?? options.Capacity;
        options.FlushInterval = reader.Duration(nameof(options.FlushInterval)) ?? options.FlushInterval;
        options.RetryInterval = reader.Duration(nameof(options.RetryInterval)) ?? options.RetryInterval;
        options.ShutdownTimeout = reader.Duration(nameof(options.ShutdownTimeout)) ?? options.ShutdownTimeout;
        reader.End(name, typeof(CapiQueueOptions));
    }

    /// <summary>A blank value counts as not set, as templates and unset variables leave it.</summary>
    private string? Text(string key)
    {
        _keys.Add(key);
        return section[key]?.Trim() is { Length: > 0 } text ? text : null;
    }

    private bool? Flag(string key) => Text(key) switch
    {
        null => null,
        var text when bool.TryParse(text, out var flag) => flag,
        _ => Refuse<bool?>(key, "must be true or false"),
    };

    private int? Number(string key) => Text(key) is not { } text ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number
        : Refuse<int?>(key, "must be a whole number");

    // Without the colons, "30" would be 30 days and "00:30" half an hour.
    private TimeSpan? Duration(string key) => Text(key) is not { } text ? null
        : text.AsSpan().Count(':') == 2 && TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out var duration) ? duration
        : Refuse<TimeSpan?>(key, "must be hours, minutes and seconds (30 seconds is 00:00:30)");

    private Uri? Address(string key) => Text(key) is not { } text ? null
        : Uri.TryCreate(text, UriKind.Absolute, out var address) ? address
        : Refuse<Uri>(key, "must be an absolute https address");

    private T? Refuse<T>(string key, string rule)
    {
        _problems.Add($"The configuration's {section.GetSection(key).Path} {rule}.");
        return default;
    }

    private void End(string name, Type optionsType)
    {
        _problems.AddRange(section.GetChildren()
            .Where(child => !_keys.Contains(child.Key, StringComparer.OrdinalIgnoreCase))
            .Select(child => $"The configuration's {child.Path} is not a setting; there are {string.Join(", ", _keys)}."));
        if (_problems.Count > 0)
        {
            throw new OptionsValidationException(name, optionsType, _problems);
        }
    }
}
