using Serilog;
using Testbed.Air.Frames;
using Testbed.Control.Output;
using Testbed.Control.Trials;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Results.Recording;

namespace Testbed.Control.Payloads;

/// <summary>The run or replay that a payload belongs to.</summary>
internal sealed record PayloadContext(
    Experiment Experiment, FramePlan Plan, ToneMap Tones, IReadOnlyList<Entrant> Trials, RunFolder Folder, EventLog Events, ILogger Log)
{
    public ILivePayload CreateLive(IReadOnlyList<PayloadFile> files, bool isRealTime) =>
        Experiment.Payload.IsCoded ? new CodedPayload(this, files, isRealTime) : new GaussianPayload(Plan, Experiment.Seed);

    /// <param name="codedFiles">The files of a recording with a coded payload; null for one with Gaussian codewords.</param>
    public IReplayedPayload CreateReplayed(IReadOnlyList<FileHeader>? codedFiles) =>
        codedFiles is null ? new GaussianPayload(Plan, Experiment.Seed) : new ReplayedCodedPayload(this, codedFiles);
}
