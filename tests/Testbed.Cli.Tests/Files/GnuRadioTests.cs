using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests.Files;

/// <summary>GNU Radio itself on our module, and the files that it writes.</summary>
[Collection(nameof(WallClock))]
public sealed class GnuRadioTests : IDisposable
{
    private readonly TempFolder folder = new();

    public GnuRadioTests() => NativeSoapy.Require();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_example_flowgraph_records_its_tones_on_every_profile()
    {
        var printed = Python($$"""
            Loopback = runpy.run_path(r'{{Repository.File("examples/gnuradio_loopback.py")}}')['Loopback']
            for profile in ('ideal', 'b210', 'limesdr'):
                Loopback(f'{profile}.dat', f'profile={profile}', 0.4).record()
                tail = np.fromfile(f'{profile}.dat', 'u1')[-16 * 65536:].view('c8').reshape(-1, 256, 2)
                print(*abs(np.fft.fft(tail, axis=1)).mean(0).argmax(0))
            """);

        Assert.Equal(["16 224", "16 224", "16 224"], printed.Trim().Split('\n').TakeLast(3));
        var recording = Inspect("b210.dat");
        Assert.Equal(
            (2, 100_000, 250e3), ((int)recording["channels"]!, (int)recording["samples_per_channel"]!, (double)recording["sample_rate"]!));
    }

    [Fact]
    public void Every_sample_type_works_with_the_calls_that_GNU_Radio_Companion_makes_by_default()
    {
        Python("""
            from gnuradio import blocks, gr, soapy
            for name, part, scale in (('fc32', 'f4', 1), ('sc16', 'i2', 32768), ('sc8', 'i1', 128)):
                source, sink = (make('driver=testbed', name, 1, '', '', [''], ['']) for make in (soapy.source, soapy.sink))
                for radio, port in ((source, 'RX'), (sink, 'TX')):
                    radio.set_sample_rate(0, 250e3), radio.set_bandwidth(0, 0), radio.set_antenna(0, port), radio.set_frequency(0, 1e9)
                    radio.set_frequency_correction(0, 0), radio.set_dc_offset(0, 0), radio.set_iq_balance(0, 0)
                source.set_gain_mode(0, False), source.set_dc_offset_mode(0, True)
                tone = (0.25 * scale * np.exp(2j * np.pi * np.arange(16) / 16)).view('f8').astype(part)
                size = 2 * tone.itemsize
                graph, heard = gr.top_block(), blocks.vector_sink_b(size)
                graph.connect(blocks.vector_source_b(tone.view('u1').tolist(), True, size), sink)
                graph.connect(source, heard)
                graph.start()
                while heard.nitems_read(0) < 60_000:
                    time.sleep(0.05)
                graph.stop(), graph.wait()
                level = np.percentile(abs(np.array(heard.data(), 'u1').view(part).astype('f8').view('c16')), 90) / scale
                assert abs(level - 0.25) < 0.01, (name, level)
            """);
    }

    [Fact]
    public void Its_metadata_files_give_their_samples_carrier_and_gap_inline_and_detached()
    {
        Python("""
            import pmt
            from gnuradio import blocks, gr
            def tag(offset, key, value):
                return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))
            def at(seconds):
                return pmt.make_tuple(pmt.from_uint64(1_700_000_000), pmt.from_double(seconds))
            tags = [tag(0, 'rx_time', at(0.5)), tag(0, 'rx_freq', pmt.from_double(915e6)), tag(2500, 'rx_time', at(0.5035))]
            for name, detached in (('inline', False), ('detached', True)):
                extras = pmt.dict_add(pmt.make_dict(), pmt.intern('taps'), pmt.init_f32vector(3, [1, 2, 3]))
                graph, sink = gr.top_block(), blocks.file_meta_sink(8, name, 1e6, 1, blocks.GR_FILE_FLOAT, True, 1000, extras, detached)
                graph.connect(blocks.vector_source_c([0.1j] * 4321, False, 1, tags), sink)
                graph.run()
                sink.close()
            """);

        Assert.All([Inspect("inline"), Inspect("detached")], capture =>
        {
            Assert.Equal((4321, 915e6), ((int)capture["samples_per_channel"]!, (double)capture["frequency_hz"]!));
            Assert.Equal(-20, (double)capture["mean_power_dbfs"]![0]!, 1e-5);
            Assert.Equal("""[{"at":2500,"lost":1000}]""", capture["gaps"]!.ToJsonString());
            Assert.Equal("2023-11-14T22:13:20.5000000Z", (string?)capture["start_time"]);
            Assert.Empty(capture["warnings"]!.AsArray());
        });
    }

    private string Python(string script) => Interpreters.RunPython(folder.Path, script, "gnuradio.gr", "runpy", "time");

    private JsonNode Inspect(string name) => Tool.Run("inspect", folder[name], "--json").Succeeded().Json;
}
