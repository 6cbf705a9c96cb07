namespace Testbed.Calibration.Profiles;

/// <summary>Calibration values for any number of radios, settings and frequencies.</summary>
internal sealed class Profile
{
    // Synthesisers land within a few hertz of what is asked.
    private const double SameFrequencyHz = 1e3;
    private readonly Dictionary<(Kind, string, int), List<Entry>> chains = [];

    public Profile(IEnumerable<Entry> entries)
    {
        foreach (var entry in entries)
        {
            Put(entry);
        }
    }

    public IEnumerable<Entry> Entries => chains.Values.SelectMany(entries => entries);

    /// <summary>Adds an entry, in place of one for the same chain, settings and frequency.</summary>
    public void Put(Entry entry)
    {
        var entries = Of(entry.Key);
        entries.RemoveAll(old => old.Key.Matches(entry.Key) && Math.Abs(old.FrequencyHz - entry.FrequencyHz) < SameFrequencyHz);
        entries.Add(entry);
        chains[(entry.Key.Kind, entry.Key.Serial, entry.Key.Channel)] = entries;
    }

    /// <summary>The entries of this kind for this channel, whatever their settings.</summary>
    public List<Entry> Of(ChainKey key) => chains.GetValueOrDefault((key.Kind, key.Serial, key.Channel)) ?? [];

    /// <summary>The entry at a frequency, or between the two around it if they are close enough. Nothing is extrapolated.</summary>
    public Entry? Find(ChainKey key, double frequencyHz, double maxGapHz)
    {
        var sweep = Of(key).Where(entry => entry.Key.Matches(key)).OrderBy(entry => entry.FrequencyHz).ToList();
        var below = sweep.FindLast(entry => entry.FrequencyHz < frequencyHz);
        var above = sweep.Find(entry => entry.FrequencyHz > frequencyHz);
        return sweep.Find(entry => Math.Abs(entry.FrequencyHz - frequencyHz) < SameFrequencyHz)
            ?? (above?.FrequencyHz - below?.FrequencyHz <= maxGapHz ? below!.Towards(above!, frequencyHz) : null);
    }
}
