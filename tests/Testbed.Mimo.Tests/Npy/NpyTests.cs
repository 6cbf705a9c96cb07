using System.Numerics;
using System.Text;
using Testbed.Captures.Channels;
using Testbed.Captures.Npy;
using Testbed.Dsp;

namespace Testbed.Mimo.Tests.Npy;

public sealed class NpyTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_type_order_and_version_that_NumPy_writes_reads_back()
    {
        RunNumPy("""
            a = np.arange(24).reshape(2, 3, 4)
            for n, t in enumerate(['<c8', '>c8', '<c16', '>c16', '<f2', '>f4', '<f8', 'i1', '>i2', '<i8', '<u4']):
                for order in 'CF':
                    b = np.array(a * (1 - 2j) if 'c' in t else a if 'u' in t else -a, dtype=t, order=order)
                    with open(f'{t[t[0] in "<>"]}-{n}{order}.npy', 'wb') as f:
                        np.lib.format.write_array(f, b, version=(1 + n % 3, 0))
            """);

        Assert.Equal(22, Directory.GetFiles(folder.Path).Length);
        foreach (var path in Directory.GetFiles(folder.Path))
        {
            var (array, unit) = (NpyReader.Read(path), Path.GetFileName(path)[0] switch { 'c' => new Complex(1, -2), 'u' => 1, _ => -1 });
            Assert.Equal([2, 3, 4], array.Shape);
            Assert.Equal(Enumerable.Range(0, 24).Select(n => n * unit), array.Values);
        }
    }

    [Fact]
    public void NumPy_reads_whole_and_streamed_files_even_before_they_are_closed()
    {
        NpyWriter.Write(folder["line.npy"], [2], [new(1, 2), new(3, 4)]);
        using var writer = new NpyWriter(folder["open.npy"], 2, 3);
        writer.Append([.. Enumerable.Range(0, 62).Select(n => new Complex(n, -n))]);
        writer.Flush();

        RunNumPy("""
            assert np.array_equal(np.load('line.npy'), [1 + 2j, 3 + 4j])
            assert np.array_equal(np.load('open.npy'), np.arange(60).reshape(10, 2, 3) * (1 - 1j))
            """);
    }

    [Fact]
    public void A_written_series_loads_as_a_channel()
    {
        var matrix = new SeededRandom(1, "npy").Gaussian(3, 5);
        using (var writer = new NpyWriter(folder["h.npy"], 3, 5))
        {
            writer.Append(new ComplexMatrix(3, 5));
            writer.Append(matrix.ToOurs());
        }

        var file = Load(folder["h.npy"], 2, 3);

        Assert.Equal((2, 3, 5), (file.Times, file.Rows, file.Columns));
        Assert.Equal(matrix.ToRowMajorArray(), Enumerable.Range(0, 15).Select(entry => file[1, 0, entry / 5, entry % 5]));
    }

    [Theory]
    [InlineData("'<c16'", "(2, 2)", 63, "truncated")]
    [InlineData("'<c16'", "(0, 2)", 0, "empty")]
    [InlineData("'<c16'", "(4,)", 64, "has shape [4]")]
    [InlineData("'<c16'", "()", 16, "has shape []")]
    [InlineData("'<c16'", "(1, 1, 1, 2, 2)", 64, "[time, receive, transmit]")]
    [InlineData("'<c16'", "(2, 2)", 200, "more than its one array")]
    [InlineData("'<c16'", "(999999999999, 999999999999)", 0, "above the limit")]
    [InlineData("'<c16'", "(-2, 2)", 64, "damaged header")]
    [InlineData("'|u1'", "(300, 1)", 300, "256 receive antennas")]
    [InlineData("'|O'", "(2, 2)", 64, "type O")]
    [InlineData("'<U4'", "(2, 2)", 64, "type U4")]
    [InlineData("[('re', '<f4'), ('im', '<f4')]", "(2, 2)", 64, "records")]
    public void A_bad_file_is_refused_by_name_and_cause(string type, string shape, int dataBytes, string cause)
    {
        File.WriteAllBytes(folder["bad.npy"], Bytes(type, shape, new byte[dataBytes]));
        var message = Assert.Throws<InputException>(() => Load(folder["bad.npy"])).Message;
        Assert.StartsWith(folder["bad.npy"], message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }

    [Fact]
    public void Other_files_folders_and_missing_paths_are_named_for_what_they_are()
    {
        string Message(string path) => Assert.Throws<InputException>(() => Load(path)).Message;
        Assert.Contains("damaged", Message(folder.Write("a.npz", "PK\u0003\u0004 and more")), StringComparison.Ordinal);
        Assert.Contains("not a NumPy", Message(folder.Write("a.npy", "")), StringComparison.Ordinal);
        Assert.Contains("is a folder", Message(folder.Path), StringComparison.Ordinal);
        Assert.Contains("does not exist", Message(folder["none.npy"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_value_that_is_not_a_number_is_refused_by_position()
    {
        var values = new Complex[24];
        values[17] = new(0, double.NaN);
        NpyWriter.Write(folder["nan.npy"], [2, 3, 4], values);
        Assert.Contains(
            "NaN at [1, 1, 1]", Assert.Throws<InputException>(() => Load(folder["nan.npy"], 4)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Mutated_files_load_or_are_refused_and_never_crash()
    {
        var (random, clean) = (new SeededRandom(1, "mutation"), Bytes("'<c8'", "(2, 3, 2)", new byte[96]));
        var outcomes = Enumerable.Range(0, 5000).Select(trial =>
        {
            var bytes = clean[..(trial % 4 == 0 ? 1 + random.Next(clean.Length) : clean.Length)];
            for (var edits = 1 + random.Next(3); edits > 0; edits--)
            {
                bytes[random.Next(bytes.Length)] = trial % 2 == 0 ? (byte)random.Next(256) : "0189,() cfi>"u8[random.Next(12)];
            }

            File.WriteAllBytes(folder["mutant.npy"], bytes);
            return Record.Exception(() => NpyReader.Read(folder["mutant.npy"]))?.GetType();
        });

        Assert.Equal([null, typeof(InputException)], outcomes.Distinct().OrderBy(type => type is not null));
    }

    private static ChannelFile Load(string path, params int[] antennas) =>
        ChannelFile.Load(new(path), new(null, antennas.Length == 0 ? [2] : antennas), Assert.Fail);

    private static byte[] Bytes(string type, string shape, byte[] data)
    {
        var header = Encoding.ASCII.GetBytes($"{{'descr': {type}, 'fortran_order': False, 'shape': {shape}, }}\n");
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. header, .. data];
    }

    private void RunNumPy(string script) => Interpreters.RunPython(folder.Path, script);
}
