using Testbed.Calibration;
using Testbed.Calibration.Steps;
using Testbed.Control;
using Testbed.Experiments;
using Testbed.Radio;
using Testbed.Soapy;

namespace Testbed.Calibrating;

/// <summary>Recables the simulator by its setting, and asks a person to recable anything else.</summary>
/// <param name="open">Opens a radio.</param>
/// <param name="ask">Takes instructions, and returns once they have been followed.</param>
internal sealed class Operator(Func<RadioRequest, IRadio> open, Action<string, CancellationToken> ask) : IOperator
{
    private const string Setting = "cabling";
    private SoapyRadio? simulator;
    private string? usual;
    private string? present;

    /// <summary>Refuses steps that need the cables moved, where nobody can be asked to.</summary>
    public static void RequireNoRecabling(IReadOnlyList<Step> steps, CalibrationOptions options, bool isCabled)
    {
        var names = steps.ToLookup(step => step.Cabling(options), step => step.Name);
        var needsAir = names.Contains(Cabling.Air);
        if (!names.Contains(Cabling.Splitter) || (isCabled && !needsAir))
        {
            return;
        }

        var overAir = needsAir ? $"run --only {string.Join(',', names[Cabling.Air])}, then " : "";
        throw new InputException($"The radios must be recabled for {string.Join(" and ", names[Cabling.Splitter])}, "
            + "and nobody can be asked to. Use a terminal, without --json or --cabled. "
            + $"Or {overAir}connect the splitter and run --only {string.Join(',', names[Cabling.Splitter])} --cabled.");
    }

    /// <summary>A module's scene starts afresh when its radios are reopened, so the cabling is set again each time.</summary>
    public IRadio Open(RadioRequest request)
    {
        var radio = open(request);
        if (radio is SoapyRadio { Info.IsSimulated: true } simulated)
        {
            simulator = simulated;
            usual ??= simulated.Device.ReadSetting(Setting);
            simulator.Device.WriteSetting(Setting, present ?? usual);
        }

        return radio;
    }

    public void Cable(Cabling cabling, string instructions, CancellationToken cancel)
    {
        if (simulator is null)
        {
            ask(instructions, cancel);
            return;
        }

        present = cabling == Cabling.Air ? usual! : "splitter";
        simulator.Device.WriteSetting(Setting, present);
    }
}
