using Testbed.Air;
using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Control.Links;
using Testbed.Control.Rig;
using Testbed.Experiments;

namespace Testbed.Control.Tdd;

/// <summary>
/// The way back, for TDD: the array answers each frame with pilots from all its antennas, and each user's radio receives them.
/// </summary>
internal sealed class Downlink(Experiment experiment, RadioRig rig, Uplink uplink, CancellationToken cancel) : IDisposable
{
    private const int MinSearches = 8;
    private const string Remedy = "Check reverse_port and reverse_gain_db, of the receivers and of the user.";
    private readonly UserReceiver[] users =
        [.. rig.Users.Select((device, user) => new UserReceiver(device, uplink.Plan.Reverse(user), cancel))];
    private readonly Setbacks[] misses = [.. rig.Users.Select(_ => new Setbacks())];
    private IqBuffer[] answer = [];

    public IReadOnlyList<UserReceiver> Users => users;

    /// <summary>The share of a period by which each user's reverse pilots come before the middle of the data. It is negative.</summary>
    public double[] PilotLeads { get; } = [.. rig.Users.Select((_, user) => PilotLead(uplink.Plan, uplink.Plan.Reverse(user)))];

    /// <summary>The length of the answer; 0 until <see cref="Start"/>.</summary>
    public int AnswerSamples => IsStarted ? uplink.Plan.ReverseSamples : 0;

    private bool IsStarted => answer.Length > 0;

    /// <summary>Builds the pilots and finds every user's round trip. From then on, each frame and probe is answered.</summary>
    public void Start(ToneMap tones)
    {
        var plan = uplink.Plan;
        var book = new PilotBook(users[0].Plan, ~experiment.Seed);
        for (var user = 0; user < users.Length; user++)
        {
            var antennas = Enumerable.Range(plan.ReceiveAntennas + plan.FirstColumn(user), plan.UserAntennas[user]);
            users[user].Prepare(tones.TonesPerSubband, book, [.. antennas.Select(antenna => Delayed(-RatioDelay(antenna)))]);
        }

        // Each antenna's pilots get the delay that its uplink shows after correction. A clock that stamps late also sends early.
        var fractions = uplink.AntennaDelays;
        ChainCorrection[] chains =
        [
            .. uplink.Corrections.Receive.Select(
                (chain, antenna) => Delayed(chain.DelaySamples - RatioDelay(antenna) - fractions[antenna])),
        ];
        var builder = new FrameBuilder(users[0].Plan, book, 0, experiment.ReversePowerDbfs, chains);
        builder.Build(new(users[0].Estimates.Layout) { IsProbe = true });
        FindRoundTrips();
        answer = ByDevice(builder.Burst);
    }

    /// <summary>Adds the answer to a frame or probe that is about to be sent.</summary>
    public void QueueAnswer(FrameTicket ticket) => Queue(answer, AnswerSamples, ticket.Start + uplink.Length(ticket));

    /// <summary>Has each user that was in a frame or probe receive the answer.</summary>
    public void ReceiveAnswer(FrameTicket ticket)
    {
        for (var user = 0; IsStarted && user < users.Length; user++)
        {
            if (ticket.Present[user])
            {
                ReceiveAnswer(ticket, user);
            }
            else
            {
                users[user].DropBacklog();
            }
        }
    }

    public void DropBacklog() => Array.ForEach(users, static user => user.DropBacklog());

    public RunFailedException Unheard(int user) =>
        new($"User \"{experiment.Users[user].Name}\" cannot hear the array's reverse pilots, which TDD needs. {Remedy}");

    public void Dispose() => Array.ForEach(users, static user => user.Dispose());

    private static ChainCorrection Delayed(double samples) => new() { DelaySamples = samples };

    private double RatioDelay(int antenna) => uplink.Corrections.Reciprocity?[antenna].DelaySamples ?? 0;

    private void ReceiveAnswer(FrameTicket ticket, int user)
    {
        users[user].Receive(ticket.Start + uplink.Length(ticket), ticket.Links[user]);
        if (users[user].Heard)
        {
            misses[user].Clear();
            return;
        }

        uplink.Events.Add(ticket.Start, experiment.Users[user].Name, "reverse_pilots_missed");
        misses[user].Add();
        if (misses[user].AreTooMany)
        {
            throw Unheard(user);
        }
    }

    /// <summary>Each try has its preamble on the array's next antenna, in case one is in a fade or not connected.</summary>
    private static double PilotLead(FramePlan plan, FramePlan reverse) =>
        (plan.DataMiddleSamples - plan.BurstSamples - reverse.PilotsMiddleSamples(0)) / plan.PeriodSamples;

    private void FindRoundTrips()
    {
        var preamble = new Preamble(uplink.Plan);
        var burst = new IqBuffer(uplink.Plan.ReceiveAntennas, Preamble.BurstSamples);
        var searches = users.DistinctBy(user => user.Plan.ReceiveAntennas).ToDictionary(
            user => user.Plan.ReceiveAntennas,
            user => new PreambleSearch(user.Plan, preamble, [user.Plan.ReceiveAntennas], experiment.Radio.SearchSeconds));
        for (var tries = 0; Array.FindIndex(users, user => user.RoundTripSamples is null) is var missing and >= 0; tries++)
        {
            if (tries >= Math.Max(MinSearches, burst.Channels))
            {
                throw Unheard(missing);
            }

            preamble.Build(burst, tries % burst.Channels, experiment.ReversePowerDbfs);
            Search(ByDevice(burst), searches);
        }
    }

    private void Search(IqBuffer[] preamble, Dictionary<int, PreambleSearch> searches)
    {
        var any = searches.Values.First();
        uplink.CatchUp();
        var start = uplink.Schedule.Reserve(any.WindowSamples);
        Queue(preamble, Preamble.BurstSamples, start + any.AimSamples);
        uplink.Exchange.Send();
        foreach (var (index, user) in users.Index().Where(entry => entry.Item.RoundTripSamples is null))
        {
            var link = uplink.Links[index].At(start);
            var search = searches[user.Plan.ReceiveAntennas];
            if (search.Listen(user, link.SendTime(start)))
            {
                user.RoundTripSamples = search.Find(0)?.DelaySamples + link.FractionSamples;
            }
        }

        uplink.AdvanceTo(start + any.WindowSamples, []);
        DropBacklog();
    }

    private void Queue(IqBuffer[] parts, int count, long arrayTime)
    {
        for (var device = 0; device < parts.Length; device++)
        {
            uplink.Exchange.Queue(rig.Receivers[device].Radio, parts[device], count, arrayTime + uplink.Array.Offsets[device]);
        }
    }

    private IqBuffer[] ByDevice(IqBuffer whole)
    {
        IqBuffer[] parts = [.. experiment.Receivers.Select(node => new IqBuffer(node.Antennas, whole.Length))];
        var firstAntenna = 0;
        foreach (var part in parts)
        {
            whole.All.Slice(firstAntenna * whole.Length, part.All.Length).CopyTo(part.All);
            firstAntenna += part.Channels;
        }

        return parts;
    }
}
