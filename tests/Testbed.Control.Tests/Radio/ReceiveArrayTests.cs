using CsCheck;
using NSubstitute;
using Testbed.Radio;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Tests.Radio;

public sealed class ReceiveArrayTests
{
    [Fact]
    public void Any_window_is_whole_exactly_when_no_gap_touches_it()
    {
        var blocks = Gen.Select(Gen.Int[1, 64], Gen.Frequency((9, Gen.Const(0)), (1, Gen.Int[1, 100]))).Array[100];
        Gen.Select(blocks, Gen.Select(Gen.Int[0, 40], Gen.Int[1, 90]).Array[20]).Check(
            100,
            sample =>
            {
                var (reads, windows) = sample;
                var time = 0L;
                SampleBlock[] script = [.. reads.Select(read => new SampleBlock(read.Item1, (time += read.Item2 + read.Item1) - read.Item1))];
                var delivered = script.SelectMany(block => Enumerable.Range((int)block.Time, block.Count)).ToHashSet();
                using var array = Over((Scripted(script), 2));
                var (target, start) = (new IqBuffer(2, 90), 0);
                foreach (var (skip, count) in windows.TakeWhile(window => start + window.Item1 + window.Item2 <= time))
                {
                    start += skip;
                    var whole = array.Read(start, count, target);
                    Assert.Equal(Enumerable.Range(start, count).All(delivered.Contains), whole);
                    Assert.True(!whole || Enumerable.Range(0, count).All(n => target[1][n] == new Iq(start + n, 1)));
                    start += count;
                }
            });
    }

    [Fact]
    public void A_driver_that_hides_gaps_loses_the_read_before_a_jump()
    {
        using var array = Over((Scripted([new(10, 0), new(10, 10), new(10, 25), new(10, 35), new(10, 45)], hidesGaps: true), 1));
        var target = new IqBuffer(1, 20);

        Assert.True(array.Read(0, 10, target));
        Assert.False(array.Read(10, 10, target));
        Assert.True(array.Read(25, 20, target));
        Assert.Equal((new Iq(25, 0), 1L), (target[0][0], array.Readers[0].Gaps));
    }

    [Fact]
    public void A_reordered_block_is_a_gap_and_never_lands_out_of_place()
    {
        using var array = Over((Scripted([new(10, 0), new(10, 20), new(10, 10), new(10, 30)]), 1));
        var target = new IqBuffer(1, 20);

        Assert.False(array.Read(5, 10, target));
        Assert.True(array.Read(20, 20, target));
        Assert.Equal(Enumerable.Range(20, 20).Select(time => new Iq(time, 0)), target[0].ToArray());
    }

    [Fact]
    public void Devices_with_different_clocks_line_up_as_one_array()
    {
        var (first, second) = (Scripted([new(50, 100)]), Scripted([new(7, 9000), new(60, 9007)]));
        first.ReadClock().Returns(100);
        second.ReadClock().Returns(9003);
        using var array = Over((first, 1), (second, 2));
        var target = new IqBuffer(3, 10);

        Assert.True(array.Read(102, 10, target));
        Assert.Equal([new(102, 0), new(9005, 0), new(9005, 1)], new Iq[] { target[0][0], target[1][0], target[2][0] });
    }

    [Fact]
    public async Task A_full_pipe_holds_the_writer_back_until_it_is_read()
    {
        const int Blocks = 1000, Capacity = 64 << 10, BlockBytes = 8 * 512;
        using var pipe = new IqPipe(1, Capacity);
        var written = 0;
        var writer = Task.Run(() =>
        {
            for (var samples = new IqBuffer(1, 512); written < Blocks; Interlocked.Increment(ref written))
            {
                pipe.Write(samples, new(512, 512L * written), CancellationToken.None);
            }
        });

        for (long reached = 0, block = 1; block <= Blocks; block++)
        {
            while (reached < 512 * block && (pipe.Take(0, 512 * block, null, 0, ref reached, out _) > 0 || reached < 512 * block))
            {
                pipe.WaitForBlock(CancellationToken.None);
            }

            Assert.InRange(Volatile.Read(ref written) - block, -1, Capacity / BlockBytes);
        }

        await writer;
    }

    [Fact]
    public void A_clock_that_restarts_is_named()
    {
        using var array = Over((Scripted([new(10, 1_000_000), .. Enumerable.Range(0, 600).Select(block => new SampleBlock(10, 10 * block))]), 1));

        var error = Assert.Throws<RadioException>(() => array.SkipTo(1_000_020));

        Assert.StartsWith("script: timestamps went back", error.Message, StringComparison.Ordinal);
    }

    private static ReceiveArray Over(params (IRadio, int)[] devices) => new(devices, 1e6, CancellationToken.None);

    /// <summary>A radio that gives these blocks, each sample holding its own time and channel.</summary>
    private static IRadio Scripted(SampleBlock[] blocks, bool hidesGaps = false)
    {
        var (radio, rest) = (Substitute.For<IRadio>(), new Queue<SampleBlock>(blocks));
        radio.Info.Returns(new RadioInfo("script") { HasVirtualTime = true, HidesGapsInReads = hidesGaps, ReadSamples = 64 });
        radio.Receive(default!, default).ReturnsForAnyArgs(call =>
        {
            rest.TryDequeue(out var block);
            var buffer = call.Arg<IqBuffer>();
            for (var at = 0; at < block.Count * buffer.Channels; at++)
            {
                buffer[at / block.Count][at % block.Count] = new(block.Time + (at % block.Count), at / block.Count);
            }

            return block;
        });
        return radio;
    }
}
