namespace Testbed.Benchmarks.Harness;

/// <summary>Rows of the table. Any class here that implements this is found and run, so a new benchmark is one file in Rows.</summary>
internal interface IBenchmark
{
    /// <summary>The word that selects it on the command line.</summary>
    string Name { get; }

    /// <summary>Its place in the table.</summary>
    int Order { get; }

    IEnumerable<Row> Run();
}
