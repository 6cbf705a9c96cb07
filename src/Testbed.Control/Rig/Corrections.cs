using Testbed.Air;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Control.Rig;

/// <summary>A correction for each antenna of the array, and for each antenna of each user.</summary>
internal sealed record Corrections(IReadOnlyList<ChainCorrection> Receive, IReadOnlyList<IReadOnlyList<ChainCorrection>> Transmit)
{
    /// <summary>
    /// For TDD: a ratio for each antenna of the array, and then for each antenna of each user. Null if none was calibrated.
    /// </summary>
    public IReadOnlyList<ChainRatio>? Reciprocity { get; init; }

    /// <summary>Where the corrections came from, for the summary.</summary>
    public AppliedCalibration? Source { get; init; }

    /// <summary>Holds the corrections against radios that have just started, and returns those that are fit to use.</summary>
    public Func<CancellationToken, Corrections>? Check { get; init; }

    public static Corrections None(Experiment experiment) => new(
        [.. Enumerable.Repeat(ChainCorrection.None, experiment.ReceiveAntennas)],
        [.. experiment.Users.Select(user => Enumerable.Repeat(ChainCorrection.None, user.Antennas).ToArray())]);

    /// <summary>The receive corrections with a further delay for each antenna.</summary>
    public ChainCorrection[] ReceiveWith(IReadOnlyList<double> delaysSamples) =>
        [.. Receive.Select((chain, antenna) => chain with { DelaySamples = chain.DelaySamples + delaysSamples[antenna] })];
}
