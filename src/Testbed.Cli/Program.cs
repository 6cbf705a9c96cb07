using Testbed.Cli;

using var interrupt = new InterruptSignal();
return CommandLine.Run(args, new Terminal(Console.Out, Console.Error, IsInteractive: !Console.IsErrorRedirected), interrupt.Token);
