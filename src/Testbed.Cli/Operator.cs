using Testbed.Calibration;
using Testbed.Control;
using Testbed.Radio;
using Testbed.Soapy;
using Testbed.Text;

namespace Testbed.Cli;

/// <summary>Recables the simulator by its setting, and asks a person to recable anything else.</summary>
/// <param name="open">Opens a radio.</param>
/// <param name="terminal">Where instructions go.</param>
/// <param name="answers">Where the person presses Enter; null where the cables are in place already.</param>
internal sealed class Operator(Func<RadioRequest, IRadio> open, Terminal terminal, TextReader? answers) : IOperator
{
    private const string Setting = "cabling";
    private SoapyRadio? simulator;
    private string? usual;
    private string? present;

    /// <summary>A module's scene starts afresh when its radios are reopened, so the cabling is set again each time.</summary>
    public IRadio Open(RadioRequest request)
    {
        var radio = open(request);
        if (radio is SoapyRadio { Info.IsSimulated: true } simulated)
        {
            (simulator, usual) = (simulated, usual ?? simulated.Device.ReadSetting(Setting));
            simulator.Device.WriteSetting(Setting, present ?? usual);
        }

        return radio;
    }

    public void Cable(Cabling cabling, string instructions, CancellationToken cancel)
    {
        if (simulator is not null)
        {
            simulator.Device.WriteSetting(Setting, present = cabling == Cabling.Air ? usual! : "splitter");
            return;
        }

        terminal.Error.WriteLine(Printable.Line($"{instructions} {(answers is null ? "(Taken as done: --cabled.)" : "Then press Enter.")}"));

        // Reading the console cannot be cancelled, so the wait for it is.
        if (answers is not null && Task.Run(answers.ReadLine, cancel).WaitAsync(cancel).GetAwaiter().GetResult() is null)
        {
            throw new OperationCanceledException();
        }
    }
}
