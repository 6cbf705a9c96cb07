using System.Numerics;
using Testbed.Captures.Formats;
using Testbed.Captures.Npy;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Arrays;

/// <summary>The variables of a .npy, .npz, MATLAB or HDF5 file. The format is told from the content. It holds no file open.</summary>
internal sealed class ArrayFile
{
    private const int MaxListed = 20;
    private const int HeadBytes = 128;

    private ArrayFile(CaptureFile file, IReadOnlyList<StoredArray> arrays)
    {
        File = file;
        Arrays = arrays;
    }

    public CaptureFile File { get; }

    public IReadOnlyList<StoredArray> Arrays { get; }

    public static ArrayFile Open(string path)
    {
        if (Directory.Exists(path))
        {
            throw new InputException($"{path} is a folder. Name a .npy, .npz, .mat or HDF5 file.");
        }

        var file = Guarded(path, () => DiskFile.Find(path)) ?? throw new InputException($"{path} does not exist. Check the path.");
        return TryOpen(file) ?? throw new InputException($"{path} is not a NumPy, MATLAB or HDF5 file. {Remedy(file)}");
    }

    /// <summary>Null where the file is of none of these formats.</summary>
    public static ArrayFile? TryOpen(CaptureFile file) => Guarded(file.Path, () =>
    {
        var head = file.ReadHead(HeadBytes);
        if (head.AsSpan().StartsWith(NpyHeader.Magic))
        {
            return new ArrayFile(file, [NpyReader.Describe("", file.Path, file.Open)]);
        }

        if (Archive.IsZip(head))
        {
            return new ArrayFile(file, NpzReader.List(file));
        }

        if (MatReader.Matches(head))
        {
            return new ArrayFile(file, MatReader.List(file));
        }

        return Hdf5Reader.Matches(file) ? new ArrayFile(file, Hdf5Reader.List(file)) : null;
    });

    /// <summary>The named variable or, with no name, the only one that is more than a single number.</summary>
    /// <param name="option">How the user names a variable, for messages.</param>
    public StoredArray Choose(string? variable, string option, Action<string> warn)
    {
        if (Arrays is [{ Name: "" } unnamed])
        {
            if (variable is not null)
            {
                warn($"{option} has no effect: {File.Path} holds one array, which has no name.");
            }

            return unnamed;
        }

        return variable is null ? ChooseOnly(option, warn) : ChooseNamed(variable, option);
    }

    /// <summary>The file and the variable, to open a message.</summary>
    public string NameOf(StoredArray array) => array.Name.Length == 0 ? File.Path : $"{File.Path}, variable {Warnings.Quote(array.Name)},";

    /// <summary>Refuses a variable that is empty, or is not plain numbers.</summary>
    public void RequireNumbers(StoredArray array)
    {
        if (array.Fill is null)
        {
            throw new InputException($"{NameOf(array)} holds {array.OtherContent}, not plain numbers. Save it as a full array of numbers.");
        }

        if (!(array.Count > 0))
        {
            throw new InputException($"{NameOf(array)} is empty: its shape is {array.ShapeText}. Save an array with values in it.");
        }
    }

    /// <summary>The size is checked before anything is inflated, which bounds what a compressed file can expand to.</summary>
    public NumericArray Read(StoredArray array)
    {
        RequireNumbers(array);
        if (array.Count > Limits.NpyValues)
        {
            throw new InputException(
                $"{NameOf(array)} has shape {array.ShapeText}, which is above the limit of {Limits.NpyValues} values. "
                + "Save a shorter part of it.");
        }

        var values = new Complex[(int)array.Count];
        return Guarded(File.Path, () =>
        {
            array.Fill!(values);
            return new NumericArray([.. array.Shape.Select(axis => (int)axis)], values);
        });
    }

    private static string List(IReadOnlyList<StoredArray> arrays) =>
        string.Join(", ", arrays.Take(MaxListed)) + (arrays.Count > MaxListed ? $" and {arrays.Count - MaxListed} more" : "");

    private static string Remedy(CaptureFile file)
    {
        var isMatlab = file.HasExtension(".mat") || file.ReadHead(HeadBytes).AsSpan().IndexOf("Octave"u8) >= 0;
        var format = ForeignFormats.Identify(file.ReadHead(HeadBytes)) is { } known ? $"It is a {known.Format}. " : "";
        return format + (isMatlab ? "Save it with save -v7." : "Save the array with numpy.save.");
    }

    private static T Guarded<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (EndOfStreamException error)
        {
            throw new InputException($"{path} is truncated. Copy or save it again.", error);
        }
        catch (InvalidDataException error)
        {
            // The inflater blames every fault on an unsupported method.
            var cause = error.Message.Contains("compression method", StringComparison.Ordinal)
                ? "Its compressed data is not valid."
                : error.Message;
            throw new InputException($"{path} is truncated or damaged: {cause} Copy or save it again.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw new InputException($"{path} cannot be read: {error.Message}", error);
        }
    }

    private StoredArray ChooseNamed(string variable, string option)
    {
        var name = variable.Trim().TrimStart('/');
        var matches = Arrays.Where(array => array.Name == name).ToList();
        if (matches.Count == 0)
        {
            matches = [.. Arrays.Where(array => array.Name.Equals(name, StringComparison.OrdinalIgnoreCase))];
        }

        if (matches.Count != 1)
        {
            var problem = matches.Count == 0 ? "no" : "more than one";
            throw new InputException($"{option}: {File.Path} has {problem} variable {Warnings.Quote(variable)}. It holds {List(Arrays)}.");
        }

        return matches[0];
    }

    private StoredArray ChooseOnly(string option, Action<string> warn)
    {
        if (Arrays.Count == 0)
        {
            throw new InputException($"{File.Path} holds no variable. Save it again.");
        }

        IReadOnlyList<StoredArray> candidates = Arrays.Count == 1 ? Arrays : [.. Arrays.Where(array => array.Count > 1)];
        if (candidates is not [var only])
        {
            throw new InputException($"{File.Path} holds {Arrays.Count} variables: {List(Arrays)}. Pick one with {option}.");
        }

        if (Arrays.Count > 1)
        {
            warn($"{File.Path}: {only} is read, and not {List([.. Arrays.Where(array => array != only)])}. To choose, give {option}.");
        }

        return only;
    }
}
