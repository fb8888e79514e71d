using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using MetaCapi.Catalogue;

namespace MetaCapi.Delivery;

/// <summary>Makes text from outside fit to show: one short line, without the secrets or any value that the request carried.</summary>
internal static class Scrubber
{
    private const string Mask = "[hidden]";
    private const int LongestText = 500;

    // An echo may be cut short, so this much of a longer secret or value is enough to find it.
    private const int TellingLength = 12;

    // Anything shorter is masked only as a whole word.
    private const int UnmistakableLength = 6;

    private static readonly SearchValues<char> IdCharacters = SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+/=");

    public static string[] Clean(string[] texts, Request request)
    {
        if (texts.Length == 0)
        {
            return texts;
        }

        var suspects = Array.ConvertAll(texts, text => new Suspect(text));
        HideSecrets(suspects, request);
        foreach (var index in request.Events.Span)
        {
            HideValues(suspects, request.JsonOf(index).Span);
        }

        return Array.ConvertAll(suspects, suspect => suspect.ToString());
    }

    /// <summary>Every reply has a trace id, so one that looks like an id is spared the search through the events.</summary>
    public static string CleanId(string id, Request request)
    {
        if (id.Length > 48 || id.AsSpan().ContainsAnyExcept(IdCharacters))
        {
            return Clean([id], request)[0];
        }

        var suspect = new Suspect(id);
        HideSecrets([suspect], request);
        return suspect.ToString();
    }

    private static void HideSecrets(ReadOnlySpan<Suspect> suspects, Request request)
    {
        foreach (var suspect in suspects)
        {
            foreach (var secret in request.Pixel.Secrets)
            {
                for (var start = 0; start <= Math.Max(0, secret.Length - TellingLength); start++)
                {
                    suspect.Hide(secret.AsSpan(start));
                }
            }
        }
    }

    private static void HideValues(Suspect[] suspects, ReadOnlySpan<byte> json)
    {
        var value = ArrayPool<char>.Shared.Rent(json.Length);
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limits.EventDepth });
        while (reader.Read())
        {
            if (reader.TokenType == JsonTokenType.PropertyName && IsVocabulary(ref reader))
            {
                reader.Skip();
            }
            else if (reader.TokenType is JsonTokenType.String or JsonTokenType.Number && reader.ValueSpan.Length > 2)
            {
                // A reply may quote the value, or the JSON that spelled it.
                Hide(value.AsSpan(0, Encoding.UTF8.GetChars(reader.ValueSpan, value)));
                if (reader.ValueIsEscaped)
                {
                    Hide(value.AsSpan(0, Unescape(ref reader, value)));
                }
            }
        }

        ArrayPool<char>.Shared.Return(value, clearArray: true);

        void Hide(ReadOnlySpan<char> text)
        {
            foreach (var suspect in suspects)
            {
                suspect.Hide(text);
            }
        }
    }

    private static int Unescape(ref Utf8JsonReader reader, Span<char> value)
    {
        try
        {
            return reader.CopyString(value);
        }
        catch (InvalidOperationException)
        {
            // A lone surrogate, which no reply can quote.
            return 0;
        }
    }

    // These say nothing about a customer, and Meta's explanations are made of them.
    private static bool IsVocabulary(ref Utf8JsonReader reader) =>
        reader.CurrentDepth == 1 && (reader.ValueTextEquals("event_name"u8) || reader.ValueTextEquals("action_source"u8) || reader.ValueTextEquals("messaging_channel"u8));

    private sealed class Suspect(string text)
    {
        // The margin lets a value be found that starts just before the cut.
        private readonly bool[] _hidden = new bool[Math.Min(text.Length, LongestText + TellingLength)];

        public void Hide(ReadOnlySpan<char> value)
        {
            var searched = text.AsSpan(0, _hidden.Length);
            var start = value[..Math.Min(value.Length, TellingLength)];
            for (var from = 0; !start.IsEmpty && searched[from..].IndexOf(start, StringComparison.OrdinalIgnoreCase) is >= 0 and var found; from += found + 1)
            {
                var (first, length) = (from + found, start.Length);
                while (length < value.Length && first + length < searched.Length && char.ToUpperInvariant(value[length]) == char.ToUpperInvariant(searched[first + length]))
                {
                    length++;
                }

                if (length >= UnmistakableLength || !(IsWordCharacter(first - 1) || IsWordCharacter(first + length)))
                {
                    _hidden.AsSpan(first, length).Fill(true);
                }
            }
        }

        public override string ToString()
        {
            var shown = new StringBuilder();
            var length = text.Length > LongestText ? LongestText - (char.IsHighSurrogate(text[LongestText - 1]) ? 1 : 0) : text.Length;
            for (var index = 0; index < length; index++)
            {
                if (!_hidden[index])
                {
                    var unprintable = char.GetUnicodeCategory(text[index])
                        is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
                    shown.Append(unprintable ? ' ' : text[index]);
                }
                else if (index == 0 || !_hidden[index - 1])
                {
                    shown.Append(Mask);
                }
            }

            return shown.Append(length < text.Length ? "..." : "").ToString();
        }

        private bool IsWordCharacter(int index) => (uint)index < (uint)text.Length && char.IsLetterOrDigit(text[index]);
    }
}
