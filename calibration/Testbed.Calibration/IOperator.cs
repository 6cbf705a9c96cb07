namespace Testbed.Calibration;

/// <summary>Whoever moves the cables. The radios start out cabled as for a run.</summary>
internal interface IOperator
{
    /// <summary>Returns once the cabling is in place. Nothing is transmitting meanwhile.</summary>
    void Cable(Cabling cabling, string instructions, CancellationToken cancel);
}
