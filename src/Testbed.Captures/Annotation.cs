using System.Text.Json;

namespace Testbed.Captures;

/// <summary>
/// An annotation with all its members. In our own recordings the index and count are those it was written with,
/// in the original stream; in others they are core:sample_start and core:sample_count.
/// </summary>
internal readonly record struct Annotation(long GlobalIndex, long Count, JsonElement Json);
