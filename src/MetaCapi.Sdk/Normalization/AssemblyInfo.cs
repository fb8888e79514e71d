using System.Runtime.CompilerServices;

[assembly: InternalsVisibleTo("MetaCapi.Invariant.Tests")]
