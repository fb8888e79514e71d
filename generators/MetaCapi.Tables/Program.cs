using MetaCapi.Tables;

if (args is not [var folder] || !File.Exists(Path.Combine(folder, "Places", "NameTable.cs")))
{
    Console.Error.WriteLine("Usage: dotnet run --project generators/MetaCapi.Tables -- src/MetaCapi.Sdk/Normalization");
    return 2;
}

File.WriteAllText(Path.Combine(folder, "Phones", "PhoneTable.g.cs"), PhoneTableSource.Create());
File.WriteAllText(Path.Combine(folder, "Places", "PlaceTable.g.cs"), PlaceTableSource.Create());
File.WriteAllText(Path.Combine(folder, "Unicode", "UnicodeTable.g.cs"), UnicodeTableSource.Create());
return 0;
