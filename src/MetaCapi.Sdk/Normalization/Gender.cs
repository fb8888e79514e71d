using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>Gender as <c>f</c> or <c>m</c>. Numeric codes are unusable, since systems disagree on them.</summary>
internal static class Gender
{
    private const int MaxLength = 16;

    public static int Normalize(ReadOnlySpan<char> text, Span<byte> destination)
    {
        var code = text is ['f' or 'F' or 'm' or 'M'] ? (char)(text[0] | 0x20) : FromWord(text);
        destination[0] = (byte)code;
        return code == 0 ? 0 : 1;
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static char FromWord(ReadOnlySpan<char> text)
    {
        text = UnicodeText.Trim(text).TrimEnd('.');
        if (text.Length > MaxLength)
        {
            return '\0';
        }

        Span<char> lower = stackalloc char[UnicodeText.MaxLength(MaxLength)];
        return lower[..UnicodeText.Lower(text, lower)] switch
        {
            "f" or "female" or "woman" or "women" or "girl" or "lady" or "feminine" or "mrs" or "ms" or "miss" or "madam" or "she" or "her" or "she/her"
                or "w" or "weiblich" or "frau" or "femme" or "féminin" or "feminin" or "madame" or "mme" or "mujer" or "femenino" or "feminino"
                or "mulher" or "donna" or "femmina" or "femminile" or "vrouw" or "kvinna" or "kvinne" or "kvinde" or "kobieta" or "kadın"
                or "ж" or "женский" or "女" or "女性" or "여" or "여성" or "여자" or "أنثى" => 'f',
            "m" or "male" or "man" or "men" or "boy" or "gentleman" or "masculine" or "mr" or "mister" or "sir" or "he" or "him" or "he/him"
                or "männlich" or "mann" or "herr" or "homme" or "masculin" or "monsieur" or "hombre" or "masculino"
                or "homem" or "uomo" or "maschio" or "maschile" or "mand" or "mężczyzna" or "erkek"
                or "м" or "мужской" or "男" or "男性" or "남" or "남성" or "남자" or "ذكر" => 'm',
            _ => '\0',
        };
    }
}
