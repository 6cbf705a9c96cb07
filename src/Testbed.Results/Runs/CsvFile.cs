using System.Buffers;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;
using Serilog;

namespace Testbed.Results;

/// <summary>A CSV file that reaches the disk a whole row at a time, without allocating. A full disk ends the file, not the run.</summary>
internal sealed class CsvFile : IDisposable
{
    private readonly string path;
    private readonly ILogger log;
    private readonly SafeFileHandle file;
    private readonly ArrayBufferWriter<byte> row = new(1 << 12);
    private long length;
    private bool failed;

    public CsvFile(string path, IEnumerable<string> columns, ILogger log)
    {
        this.path = path;
        this.log = log;
        file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read);
        Add(string.Join(',', columns)).EndRow();
    }

    /// <summary>Adds a cell that is already safe for CSV.</summary>
    public CsvFile Add(string cell)
    {
        Encoding.UTF8.GetBytes(cell, row);
        row.Write(","u8);
        return this;
    }

    /// <summary>Adds a number in the shortest form that reads back exactly; an empty cell if there is none.</summary>
    public CsvFile Add(double? value)
    {
        if (value is { } number && double.IsFinite(number)
            && number.TryFormat(row.GetSpan(32), out var written, default, CultureInfo.InvariantCulture))
        {
            row.Advance(written);
        }

        return Add("");
    }

    public void EndRow()
    {
        MemoryMarshal.AsMemory(row.WrittenMemory).Span[^1] = (byte)'\n';
        try
        {
            if (!failed)
            {
                RandomAccess.Write(file, row.WrittenSpan, length);
                length += row.WrittenCount;
            }
        }
        catch (IOException error)
        {
            failed = true;
            RandomAccess.SetLength(file, length);
            log.Error("{File} ends here, and the run goes on without it: {Reason}", path, error.Message);
        }

        row.ResetWrittenCount();
    }

    public void Dispose() => file.Dispose();
}
