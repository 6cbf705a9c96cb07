using Testbed.Air;
using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Control.Links;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Radio;

namespace Testbed.Control.Tdd;

/// <summary>The way back, for TDD: the array answers each frame with pilots from all its antennas, and each user's radio receives them.</summary>
internal sealed class Downlink(Experiment experiment, RadioRig rig, Uplink uplink, CancellationToken cancel) : IDisposable
{
    private const int MostMissesInARow = 100;
    private const string Remedy = "Check reverse_port and reverse_gain_db, of the receivers and of the user.";
    private readonly UserReceiver[] users = [.. rig.Users.Select((device, user) => new UserReceiver(device, uplink.Plan.Reverse(user), cancel))];
    private readonly int[] misses = new int[rig.Users.Count];
    private IqBuffer[] bursts = [];

    public IReadOnlyList<UserReceiver> Users => users;

    /// <summary>Builds the pilots and finds every user's round trip. From then on, each frame and probe is answered.</summary>
    public void Start(ToneMap tones)
    {
        var (plan, corrections, fractions) = (uplink.Plan, uplink.Corrections, uplink.AntennaDelays);
        double RatioDelay(int antenna) => corrections.Reciprocity?[antenna].DelaySamples ?? 0;
        var book = new PilotBook(users[0].Plan, ~experiment.Seed);
        for (var user = 0; user < users.Length; user++)
        {
            var antennas = Enumerable.Range(plan.ReceiveAntennas + plan.FirstColumn(user), plan.UserAntennas[user]);
            users[user].Prepare(tones.TonesPerSubband, book, [.. antennas.Select(antenna => new ChainCorrection { DelaySamples = -RatioDelay(antenna) })]);
        }

        // Each antenna's pilots get the delay that its uplink shows after correction. A clock that stamps late also sends early.
        ChainCorrection[] chains = [.. corrections.Receive.Select((chain, antenna) => new ChainCorrection { DelaySamples = chain.DelaySamples - RatioDelay(antenna) - fractions[antenna] })];
        var builder = new FrameBuilder(users[0].Plan, book, 0, experiment.Seed, experiment.ReversePowerDbfs, chains);
        builder.Build(new(users[0].Estimates.Layout) { IsProbe = true });
        FindRoundTrips();
        bursts = ByDevice(builder.Burst);
    }

    /// <summary>Adds the answer to a frame or probe.</summary>
    public void Queue(FrameTicket ticket, BurstWriter writer) => Add(bursts, uplink.Plan.ReverseSamples, ticket.Start + uplink.Length(ticket), writer);

    /// <summary>Has each user that was in a frame or probe receive the answer.</summary>
    public void Receive(FrameTicket ticket)
    {
        for (var user = 0; user < users.Length; user++)
        {
            if (!ticket.Present[user])
            {
                users[user].DropBacklog();
                continue;
            }

            users[user].Receive(ticket.Start + uplink.Length(ticket), ticket.Links[user]);
            misses[user] = users[user].Heard ? 0 : misses[user] + 1;
            if (misses[user] > 0)
            {
                uplink.Events.Add(ticket.Start, experiment.Users[user].Name, "reverse_pilots_missed");
            }

            if (misses[user] > MostMissesInARow)
            {
                throw Unheard(user);
            }
        }
    }

    public void DropBacklog() => Array.ForEach(users, static user => user.DropBacklog());

    public RunFailedException Unheard(int user) => new($"User \"{experiment.Users[user].Name}\" cannot hear the array's reverse pilots, which TDD needs. {Remedy}");

    public void Dispose() => Array.ForEach(users, static user => user.Dispose());

    private void FindRoundTrips()
    {
        var (preamble, writer) = (new Preamble(uplink.Plan), new BurstWriter());
        var burst = new IqBuffer(uplink.Plan.ReceiveAntennas, Preamble.BurstSamples);
        var searches = users.DistinctBy(user => user.Plan.ReceiveAntennas).ToDictionary(
            user => user.Plan.ReceiveAntennas, user => new PreambleSearch(user.Plan, preamble, [user.Plan.ReceiveAntennas], experiment.Radio.SearchSeconds));
        var any = searches.Values.First();
        for (var tries = 0; Array.FindIndex(users, user => user.RoundTripSamples is null) is var missing and >= 0; tries++)
        {
            preamble.Build(burst, tries < Math.Max(8, burst.Channels) ? tries % burst.Channels : throw Unheard(missing), experiment.ReversePowerDbfs);
            var parts = ByDevice(burst);
            uplink.CatchUp();
            var start = uplink.Schedule.Reserve(any.WindowSamples);
            Add(parts, burst.Length, start + any.AimSamples, writer);
            writer.Flush(cancel);
            foreach (var (index, user) in users.Index().Where(entry => entry.Item.RoundTripSamples is null))
            {
                var (link, search) = (uplink.Links[index].At(start), searches[user.Plan.ReceiveAntennas]);
                user.RoundTripSamples = search.Listen(user, link.SendTime(start)) ? search.Find(0)?.DelaySamples + link.FractionSamples : null;
            }

            uplink.Reach(start + any.WindowSamples, []);
            DropBacklog();
        }
    }

    private void Add(IqBuffer[] parts, int count, long arrayTime, BurstWriter writer)
    {
        for (var device = 0; device < parts.Length; device++)
        {
            writer.Add(rig.Receivers[device].Radio, parts[device], count, arrayTime + uplink.Array.Offsets[device]);
        }
    }

    private IqBuffer[] ByDevice(IqBuffer whole)
    {
        IqBuffer[] parts = [.. experiment.Receivers.Select(node => new IqBuffer(node.Antennas, whole.Length))];
        for (int device = 0, first = 0; device < parts.Length; first += parts[device++].Channels)
        {
            whole.All.Slice(first * whole.Length, parts[device].All.Length).CopyTo(parts[device].All);
        }

        return parts;
    }
}
