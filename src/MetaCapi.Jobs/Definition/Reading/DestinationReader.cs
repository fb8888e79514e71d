using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Jobs.Definition;

/// <summary>Reads a job's <c>destination</c>. No message quotes a value, since a secret may stand under the wrong key.</summary>
internal static class DestinationReader
{
    public static readonly string[] Keys = ["pixel_id", "access_token", "app_secret", "test_event_code"];

    public static List<JobDestination> Read(JobFile file, YamlMap job)
    {
        var destinations = new List<JobDestination>();
        var shapes = file.Shapes;
        foreach (var map in file.Maps(job, "destination", "{pixel_id: \"1234567890\"}").Where(map => shapes.AllowOnly(map, "a destination", Keys)))
        {
            var column = map["pixel_id"] is YamlMap { Entries: [{ Name: "source", Value: YamlScalar name }] } ? name : null;
            var id = (map["pixel_id"] as YamlScalar)?.Text;
            if (column is null && !CapiPixel.IsId(id))
            {
                shapes.Report((map["pixel_id"] ?? map).At, "'pixel_id' must be the pixel's digits, or {source: column}.");
            }
            else if (id is not null && destinations.Exists(other => other.Pixel.Id == id))
            {
                shapes.Report(map.At, "This pixel is listed twice, and would get every event twice.");
            }

            var token = shapes.Text(map, "access_token");
            if (token is not null && !CapiPixel.IsToken(token.Text))
            {
                shapes.Report(token.At, $"'access_token' {CapiPixel.TokenRule}.");
            }

            var appSecret = shapes.Text(map, "app_secret");
            var pixel = new CapiPixel(id, token?.Text) { AppSecret = appSecret?.Text, TestEventCode = shapes.Text(map, "test_event_code")?.Text };
            destinations.Add(new JobDestination(map.At, pixel, column, file.Variables.Unset.FindAll(unset => unset.At == token?.At || unset.At == appSecret?.At)));
        }

        return destinations;
    }
}
