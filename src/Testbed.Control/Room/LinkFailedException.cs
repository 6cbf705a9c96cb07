using Testbed.Air.Frames;

namespace Testbed.Control.Room;

/// <summary>A run that cannot go on because of what it receives. <see cref="Diagnosis"/> may find a deeper cause.</summary>
/// <param name="what">What happened, to open a sentence.</param>
/// <param name="symptom">What the receiver made of it.</param>
/// <param name="cause">The likeliest cause and its remedy, to end the sentence.</param>
internal sealed class LinkFailedException(string what, Damage symptom, string cause) : RunFailedException($"{what}: {cause}")
{
    public string What => what;

    public Damage Symptom => symptom;
}
