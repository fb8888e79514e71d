using MetaCapi.Tables;

namespace MetaCapi.Tests;

public class PhoneTableTests
{
    [Fact]
    public void The_table_is_what_the_referenced_libphonenumber_generates() =>
        Assert.True(
            PhoneTableSource.Create() == Repository.Read("src/MetaCapi.Sdk/Normalization/Phones/PhoneTable.g.cs"),
            "The phone table is stale. Run: dotnet run --project generators/MetaCapi.Tables -- src/MetaCapi.Sdk/Normalization");
}
