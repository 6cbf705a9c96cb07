using Testbed.Cli;
using Testbed.Cli.Supervising;

AddressSpace.Conserve();
using var interrupt = new InterruptSignal();
using var link = SupervisorLink.Connect(interrupt.Raise);
var terminal = new Terminal(Console.Out, Console.Error, IsInteractive: !Console.IsErrorRedirected)
{
    Supervisor = link is null ? new(args, interrupt.Token) : null,
    Link = link,
};
var code = CommandLine.Run(args, terminal, interrupt.Token);
link?.Report(state => state with { ExitCode = code });
return code;
