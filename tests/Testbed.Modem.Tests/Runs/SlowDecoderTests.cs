using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Output;
using Testbed.Control.Payloads;
using Testbed.Control.Trials;
using Testbed.Dsp;
using Testbed.Experiments;
using Testbed.Mimo.Estimation;
using Testbed.Radio.Pipeline;
using Testbed.Results;

namespace Testbed.Modem.Tests.Runs;

/// <summary>The payload as on the wall clock, between one transmitter and one receiver, with its decoder held up at will.</summary>
public sealed class SlowDecoderTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);
    private readonly TempFolder folder = new();
    private readonly ManualResetEventSlim mayDecode = new(initialState: true);
    private readonly RunLog log = new(null);
    private readonly byte[] content = CodedRun.RandomBytes(40_000);
    private readonly CodedPayload payload;
    private readonly FrameBuilder builder;
    private readonly FrameReceiver receiver;
    private readonly FrameTicket ticket;
    private readonly NoisyCable cable;

    public SlowDecoderTests()
    {
        var experiment = Experiment.Read(ExperimentDocument.Parse("receiver = [{}]\nuser = [{}]\nframe.data_symbols = 24", "slow.toml"));
        var plan = experiment.Plan(1e6);
        var tones = new ToneMap(plan, 1);
        var pilots = new PilotBook(plan, experiment.Seed);
        var run = RunFolder.Create(folder["run"], "slow");
        var events = new EventLog(plan.SampleRateHz, log.Logger);
        var context = new PayloadContext(experiment, plan, tones, Entrant.Of(experiment, custom: null), run, events, log.Logger);
        var file = new PayloadFile(new(0, content.Length, PayloadFile.Sha256Of(content)), content);
        payload = new(context, [file], isRealTime: true) { BeforeDecoding = () => Assert.True(mayDecode.Wait(Patience)) };
        builder = new(plan, pilots, 0, -18, [ChainCorrection.None]);
        receiver = new(plan, tones, pilots, [ChainCorrection.None], PrecisionFactor.Complex, plan.DataSymbols);
        ticket = new(tones.Layout) { Number = -1 };
        ticket.Present[0] = true;
        cable = new(builder.Burst);
    }

    private PayloadSummary Counts => payload.Describe(new RunSummary()).Payload!;

    [Fact]
    public void The_loop_does_not_wait_for_it_and_what_it_misses_is_counted_and_sent_again()
    {
        const int HeldFrames = 40;
        const int Backlog = 16;
        SendAndAwaitDecoding();
        mayDecode.Reset();

        for (var frame = 0; frame < HeldFrames; frame++)
        {
            Send();
        }

        Assert.Equal((1, HeldFrames - Backlog), (Counts.FramesDecoded, Counts.FramesNotDecoded));
        mayDecode.Set();
        AwaitDecoding();
        while (!payload.IsDelivered && ticket.Number < 300)
        {
            SendAndAwaitDecoding();
        }

        payload.Finish();
        Assert.Equal(content, File.ReadAllBytes(folder["run/received/user0.bin"]));
        Assert.Equal(HeldFrames - Backlog, Counts.FramesNotDecoded);
        Assert.Contains(log.Warnings, warning => warning.StartsWith("Decoding fell behind", StringComparison.Ordinal));
    }

    public void Dispose()
    {
        mayDecode.Set();
        payload.Dispose();
        mayDecode.Dispose();
        log.Dispose();
        folder.Dispose();
    }

    private void Send()
    {
        ticket.Number++;
        ticket.Period = ticket.Number;
        payload.Load(ticket);
        builder.Build(ticket);
        receiver.Receive(cable, ticket);
        Assert.Equal(Damage.None, receiver.Report.Damage);
        receiver.Accept(ticket);
        payload.Receive(ticket, receiver);
    }

    private void AwaitDecoding() =>
        Assert.True(SpinWait.SpinUntil(() => Counts.FramesDecoded + Counts.FramesNotDecoded > ticket.Number, Patience));

    private void SendAndAwaitDecoding()
    {
        Send();
        AwaitDecoding();
    }

    private sealed class NoisyCable(IqBuffer burst) : ISampleSource
    {
        private readonly SeededRandom random = new(1, "cable");

        public bool Read(long start, int count, IqBuffer target)
        {
            random.FillGaussian(target[0][..count], 0.02f);
            IqMath.AddScaled(burst[0].Slice((int)start, count), new(1, 0), target[0]);
            return true;
        }
    }
}
