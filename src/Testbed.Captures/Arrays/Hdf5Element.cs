using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Reflection;
using PureHDF;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Arrays;

/// <summary>Where the parts of a number lie in an element of an HDF5 dataset. A complex number is a record with two fields.</summary>
internal sealed record Hdf5Element(NumberType Real, int RealAt = 0, NumberType? Imaginary = null, int ImaginaryAt = 0)
{
    private static readonly (string Real, string Imaginary)[] PartNames = [("r", "i"), ("real", "imag"), ("re", "im"), ("i", "q")];

    /// <summary>Null unless the type is a real or a complex number.</summary>
    public static Hdf5Element? Of(IH5DataType type)
    {
        if (type.Class != H5DataTypeClass.Compound)
        {
            return NumberOf(type) is { } number ? new(number) : null;
        }

        var members = type.Compound.Members;
        foreach (var (realName, imaginaryName) in PartNames)
        {
            if (members.Length == 2 && Find(realName) is { } real && Find(imaginaryName) is { } imaginary
                && NumberOf(real.Type) is { } realType && NumberOf(imaginary.Type) is { } imaginaryType)
            {
                return new(realType, real.Offset, imaginaryType, imaginary.Offset);
            }
        }

        return null;

        CompoundMember? Find(string name) => Array.Find(members, member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    public Complex Read(ReadOnlySpan<byte> bytes) => new(Real.Read(bytes[RealAt..]), Imaginary?.Read(bytes[ImaginaryAt..]) ?? 0);

    private static NumberType? NumberOf(IH5DataType type)
    {
        NumberType? number = type.Class switch
        {
            H5DataTypeClass.FloatingPoint => new(NumberKind.Float, type.Size, IsBigEndian(type)),
            H5DataTypeClass.FixedPoint =>
                new(type.FixedPoint.IsSigned ? NumberKind.Signed : NumberKind.Unsigned, type.Size, IsBigEndian(type)),
            _ => null,
        };
        return number is { IsKnown: true } ? number : null;
    }

    /// <summary>PureHDF parses the byte order, but neither shows it nor applies it to the fields of a record.</summary>
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicProperties, "PureHDF.VOL.Native.DatatypeMessage", "PureHDF")]
    private static bool IsBigEndian(IH5DataType type)
    {
        var message = type.GetType().GetField("_dataType", BindingFlags.Instance | BindingFlags.NonPublic)?.GetValue(type);
        return Property(Property(message, "BitField"), "ByteOrder")?.ToString() switch
        {
            "LittleEndian" => false,
            "BigEndian" => true,
            _ => throw new NotSupportedException("Its byte order is unknown."),
        };

        static object? Property(object? owner, string name) => owner?.GetType().GetProperty(name)?.GetValue(owner);
    }
}
