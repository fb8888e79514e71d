using System.Runtime.CompilerServices;
using MetaCapi.Etl;

// Programs that were compiled against this assembly look for these types here.
[assembly: TypeForwardedTo(typeof(Job))]
[assembly: TypeForwardedTo(typeof(JobException))]
[assembly: TypeForwardedTo(typeof(JobOptions))]
[assembly: TypeForwardedTo(typeof(JobStage))]
[assembly: TypeForwardedTo(typeof(JobSummary))]
[assembly: TypeForwardedTo(typeof(SourceException))]
[assembly: TypeForwardedTo(typeof(SourceFormat))]
[assembly: TypeForwardedTo(typeof(SourceOptions))]
[assembly: TypeForwardedTo(typeof(TableSource))]
[assembly: TypeForwardedTo(typeof(TableTransform))]
