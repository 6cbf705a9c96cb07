using System.Text.Json;
using Testbed.Captures.Formats;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Sigmf;

/// <summary>Works out a SigMF recording's dataset from its metadata, warning of what is odd and refusing what is ambiguous.</summary>
internal sealed class SigmfRecording(SigmfMetadata metadata, CaptureOptions options, Warnings warnings)
{
    private readonly CaptureFile file = metadata.File;
    private readonly Fields global = metadata.Global;

    public Dataset Open()
    {
        var type = ReadType();
        var channels = ReadChannels();
        var namespaces = ReadExtensions();
        if (global.Find("core:version") is null)
        {
            warnings.Add(file, "the required core:version is missing.");
        }

        var data = FindData();
        var statedRateHz = ReadStatedRate();
        var timeline = new Timeline(metadata, new(file, namespaces, warnings), statedRateHz ?? options.SampleRateHz, warnings);
        var dataset = timeline.Lay(data, type, channels);
        if (dataset.Segments[0].HeaderBytes == 0 && CaptureFormats.HeaderOf(data) is { } format)
        {
            throw file.Error(
                $"its data file {Warnings.Quote(data.Name)} is a {format}, not bare samples, and there is no "
                + "core:header_bytes. Inspect that file alone, under another name.");
        }

        if (metadata.IsUnfinished)
        {
            warnings.Add(
                file,
                "the recording was never closed. Its gaps and annotations are read from the journal, and it has no checksum.");
            dataset = dataset with { Truncation = null };
        }
        else if (options.Type is null && options.Channels is null && global.Count(Extension.Samples) is { } recorded
            && recorded > dataset.Samples)
        {
            dataset = dataset with { Truncation = $"{recorded} samples were recorded, and {dataset.Samples} are there" };
        }

        return dataset with { SampleRateHz = options.SampleRateHz ?? statedRateHz, Sha512 = ReadHash(), Metadata = metadata };
    }

    private SampleType ReadType()
    {
        var stated = global.Find("core:datatype")?.ToString();
        var type = stated is null ? null : SampleType.FromSigmf(stated);
        if (options.Type is { } given)
        {
            Overridden("--datatype", given != type, "core:datatype");
            return given;
        }

        if (type is null)
        {
            throw file.Error(
                $"core:datatype {(stated is null ? "is missing" : $"{Warnings.Quote(stated)} is not a SigMF datatype")}. "
                + $"Give --datatype: {SampleType.Grammar}.");
        }

        if (type.ToString() != stated)
        {
            warnings.Add(file, $"core:datatype {Warnings.Quote(stated!)} is not in SigMF's form, and is read as {type}.");
        }

        return type;
    }

    private int ReadChannels()
    {
        var stated = global.Count("core:num_channels") ?? 1;
        Overridden("--channels", (options.Channels ?? stated) != stated, "core:num_channels");
        if (options.Channels is null && stated is < 1 or > Limits.ReceiveAntennas)
        {
            throw file.Error($"core:num_channels is {stated}, but must be from 1 to the limit of {Limits.ReceiveAntennas}.");
        }

        return options.Channels ?? (int)stated;
    }

    private double? ReadStatedRate()
    {
        var stated = global.Find("core:sample_rate") is { ValueKind: JsonValueKind.Number } ? global.Number("core:sample_rate") : null;
        if (global.Find("core:sample_rate") is not null && stated is not > 0)
        {
            warnings.Add(file, "core:sample_rate is not a number above 0, and is ignored.");
            stated = null;
        }

        Overridden("--rate", stated is not null && (options.SampleRateHz ?? stated) != stated, "core:sample_rate");
        return stated;
    }

    private string? ReadHash()
    {
        var hash = global.Text("core:sha512");
        if (hash is not null && (hash.Length != 128 || !hash.All(char.IsAsciiHexDigit)))
        {
            warnings.Add(file, "core:sha512 is not 128 hexadecimal digits, so the checksum is not verified.");
            return null;
        }

        return hash;
    }

    /// <summary>The declared namespaces.</summary>
    private HashSet<string> ReadExtensions()
    {
        HashSet<string> declared = ["core"];
        if (global.Find("core:extensions") is not { ValueKind: JsonValueKind.Array } extensions)
        {
            return declared;
        }

        foreach (var extension in extensions.EnumerateArray().Select(item => new Fields(file, item, "core:extensions")))
        {
            var name = extension.Text("name") ?? "";
            var isKnown = name == Extension.Namespace && extension.Text("version")?.Split('.')[0] == Extension.Version.Split('.')[0];
            if (!isKnown && extension.Find("optional")?.ValueKind == JsonValueKind.False)
            {
                throw file.Error(
                    $"it requires the extension {Warnings.Quote(name)}, which is not supported. "
                    + "If the samples are plain ones, mark it as optional.");
            }

            if (!isKnown && name == Extension.Namespace)
            {
                throw file.Error($"its {name} extension is not version {Extension.Version} or a compatible one. Use a newer testbed.");
            }

            declared.Add(name);
        }

        return declared;
    }

    private CaptureFile FindData()
    {
        var named = global.Text("core:dataset");
        var name = named ?? Path.ChangeExtension(file.Name, Extension.Data);
        if ((named is null ? file.Beside(name) : file.Named(name, "core:dataset")) is { } data)
        {
            return data;
        }

        var missing = $"its data file {Warnings.Quote(name)} is missing";
        throw file.Error(global.IsTrue("core:metadata_only")
            ? $"it is marked core:metadata_only, so {missing} on purpose and there are no samples to read."
            : $"{missing}. Put it in the same folder.");
    }

    private void Overridden(string option, bool differs, string key)
    {
        if (differs)
        {
            warnings.Add(file, $"{option} is used in place of its {key}.");
        }
    }
}
