using System.Runtime.InteropServices;
using System.Text;

namespace MetaCapi.Tables;

/// <summary>The system's ICU, called directly because .NET exposes neither combining classes nor full case mappings.</summary>
internal static unsafe class Icu
{
    public const int Cased = 49;
    public const int CaseIgnorable = 50;
    public const int CombiningClass = 0x1002;
    public const int NfcQuickCheck = 0x100E;
    public const int FullCompositionExclusion = 9;

    private const int Capacity = 256;

    private static readonly (nint Handle, int Version) Library = Load();
    private static readonly nint PropertyFunction = Export("u_getIntPropertyValue");

    public static int Version => Library.Version;

    public static string UnicodeVersion
    {
        get
        {
            var version = stackalloc byte[4];
            ((delegate* unmanaged<byte*, void>)Export("u_getUnicodeVersion"))(version);
            return $"{version[0]}.{version[1]}";
        }
    }

    public static int Property(int codePoint, int property) => ((delegate* unmanaged<int, int, int>)PropertyFunction)(codePoint, property);

    public static string Lower(string text) => ChangeCase("u_strToLower", text);

    public static string Upper(string text) => ChangeCase("u_strToUpper", text);

    /// <summary>One step of canonical decomposition, or null.</summary>
    public static string? Decomposition(int codePoint)
    {
        var status = 0;
        var result = stackalloc char[Capacity];
        var nfc = ((delegate* unmanaged<int*, nint>)Export("unorm2_getNFCInstance"))(&status);
        var length = ((delegate* unmanaged<nint, int, char*, int, int*, int>)Export("unorm2_getRawDecomposition"))(nfc, codePoint, result, Capacity, &status);
        return length < 0 ? null : Text(result, length, status);
    }

    public static List<string> Countries()
    {
        var countries = new List<string>();
        for (var next = ((delegate* unmanaged<nint*>)Export("uloc_getISOCountries"))(); *next != 0; next++)
        {
            countries.Add(Marshal.PtrToStringUTF8(*next)!);
        }

        return countries;
    }

    public static List<string> Locales()
    {
        var count = ((delegate* unmanaged<int>)Export("uloc_countAvailable"))();
        return [.. Enumerable.Range(0, count).Select(i => Marshal.PtrToStringUTF8(((delegate* unmanaged<int, nint>)Export("uloc_getAvailable"))(i))!)];
    }

    public static string Alpha3(string country)
    {
        fixed (byte* locale = Terminated("und_" + country))
        {
            return Marshal.PtrToStringUTF8(((delegate* unmanaged<byte*, nint>)Export("uloc_getISO3Country"))(locale))!;
        }
    }

    public static string CountryName(string country, string language)
    {
        var status = 0;
        var result = stackalloc char[Capacity];
        fixed (byte* locale = Terminated("und_" + country), display = Terminated(language))
        {
            var length = ((delegate* unmanaged<byte*, byte*, char*, int, int*, int>)Export("uloc_getDisplayCountry"))(locale, display, result, Capacity, &status);
            return Text(result, length, status);
        }
    }

    private static string ChangeCase(string function, string text)
    {
        var status = 0;
        byte rootLocale = 0;
        var result = stackalloc char[Capacity];
        fixed (char* source = text)
        {
            var length = ((delegate* unmanaged<char*, int, char*, int, byte*, int*, int>)Export(function))(result, Capacity, source, text.Length, &rootLocale, &status);
            return Text(result, length, status);
        }
    }

    private static string Text(char* text, int length, int status) =>
        status > 0 ? throw new InvalidOperationException($"ICU failed with status {status}.") : new string(text, 0, length);

    private static byte[] Terminated(string text) => Encoding.ASCII.GetBytes(text + '\0');

    private static nint Export(string name) => NativeLibrary.GetExport(Library.Handle, $"{name}_{Library.Version}");

    private static (nint, int) Load()
    {
        for (var version = 120; version >= 72; version--)
        {
            if (NativeLibrary.TryLoad($"libicuuc.so.{version}", out var handle))
            {
                return (handle, version);
            }
        }

        throw new InvalidOperationException("The tables are generated on Linux, with libicu 72 or later installed.");
    }
}
