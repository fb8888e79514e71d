namespace MetaCapi.Tests.Normalization;

/// <summary>Seeded edits of realistic values, which reach the edges between fast and general paths far more often than noise does.</summary>
internal static class RandomText
{
    private const string Tricky = "0123456789000119 .-+(),:/@_'aAzZeExXnNT`[{~\0\t\u007F\u0080\u00A0éÿŸİΣЖ\u0141\u0130\u0301\u0323\u8041\uFF21\uFEFF\uD801\uDC00７";

    public static IEnumerable<string> Near(int count, params string[] samples)
    {
        var random = new Random(1);
        for (var i = 0; i < count; i++)
        {
            var text = samples[i % samples.Length];
            for (var edits = random.Next(4); edits > 0; edits--)
            {
                var at = random.Next(text.Length + 1);
                var added = random.Next(4) == 0 ? (char)random.Next(random.Next(2) == 0 ? 0x80 : 0x500) : Tricky[random.Next(Tricky.Length)];
                text = random.Next(7) switch
                {
                    0 => text[..at],
                    1 or 2 => text[..at] + text[Math.Min(at + 1, text.Length)..],
                    3 or 4 => text[..at] + added + text[at..],
                    _ => text[..at] + added + text[Math.Min(at + 1, text.Length)..],
                };
            }

            yield return text;
        }
    }
}
