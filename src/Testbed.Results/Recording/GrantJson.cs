using System.Text.Json;
using Testbed.Air.Frames;
using Testbed.Modem.Coding;
using Testbed.Modem.Framing;
using Testbed.Modem.Modulation;
using Testbed.Modem.Receiver;
using static Testbed.Results.Recording.RecordedJson;

namespace Testbed.Results.Recording;

/// <summary>A coded frame's grant, as a field of its annotation. Numbers are written so that they read back to the bit.</summary>
internal static class GrantJson
{
    private const string Field = "testbed:grant";

    public static void Write(Utf8JsonWriter json, Grant grant)
    {
        json.WriteStartObject(Field);
        json.WriteStartArray("users");
        for (var user = 0; user < grant.Layout.Users; user++)
        {
            WriteUser(json, grant, user);
        }

        json.WriteEndArray();
        json.WriteStartArray("distortion");
        WriteMatrix(json, grant.Distortion);
        json.WriteEndArray();
        json.WriteStartArray("streams");
        foreach (var stream in grant.Streams)
        {
            WriteStream(json, grant, stream);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    /// <summary>Reads the grant of the frame whose ticket has been read from the same annotation.</summary>
    public static void Read(JsonElement annotation, FrameTicket ticket, CellMap cells, IReadOnlyList<FileHeader> files, Grant grant)
    {
        if (!annotation.TryGetProperty(Field, out var json))
        {
            throw new FormatException($"frame {ticket.Number} has no {Field}");
        }

        grant.Reset(ticket.Number, ticket.Present);
        for (var user = 0; user < grant.Layout.Users; user++)
        {
            var own = json.GetProperty("users")[user];
            grant.TurnSpreads[user] = own.GetProperty("turn_spread").GetDouble();
            var values = own.GetProperty("basis").EnumerateArray();
            for (var subband = 0; subband < grant.Layout.Subbands; subband++)
            {
                ReadMatrix(ref values, grant.Bases[user, subband]);
            }
        }

        grant.SetPrecoders(ticket.Carried);
        var distortion = json.GetProperty("distortion").EnumerateArray();
        ReadMatrix(ref distortion, grant.Distortion);
        foreach (var stream in json.GetProperty("streams").EnumerateArray())
        {
            ReadPieces(stream, ReadStream(stream, cells, grant), files, grant);
        }
    }

    private static void WriteUser(Utf8JsonWriter json, Grant grant, int user)
    {
        json.WriteStartObject();
        json.WriteNumber("turn_spread", grant.TurnSpreads[user]);
        json.WriteStartArray("basis");
        for (var subband = 0; subband < grant.Layout.Subbands; subband++)
        {
            WriteMatrix(json, grant.Bases[user, subband]);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteStream(Utf8JsonWriter json, Grant grant, StreamGrant stream)
    {
        json.WriteStartObject();
        json.WriteNumber("user", stream.User);
        json.WriteNumber("mode", stream.Mode);
        json.WriteStartArray("subbands");
        foreach (var isUsed in stream.UsedSubbands)
        {
            json.WriteBooleanValue(isUsed);
        }

        json.WriteEndArray();
        json.WriteNumber("modulation_bits", stream.Format.Modulation.BitsPerSymbol);
        json.WriteNumber("blocks", stream.Blocks);
        json.WriteNumber("symbols", stream.Format.Symbols);
        json.WriteNumber("bytes", stream.Format.Bytes);
        json.WriteStartArray("pieces");
        foreach (var piece in grant.Pieces)
        {
            var block = piece.Block - stream.FirstBlock;
            if (block >= 0 && block < stream.Blocks)
            {
                json.WriteStartObject();
                json.WriteNumber("block", block);
                json.WriteNumber("start", piece.FrameOffset - stream.BlockStart(block));
                json.WriteNumber("offset", piece.FileOffset);
                json.WriteNumber("length", piece.Length);
                json.WriteEndObject();
            }
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static StreamGrant ReadStream(JsonElement json, CellMap cells, Grant grant)
    {
        var layout = grant.Layout;
        var user = Integer(json, "user", 0, layout.Users - 1);
        var stream = grant.Modes[layout.FirstColumn(user) + Integer(json, "mode", 0, layout.UserAntennas[user] - 1)];
        var room = 0;
        for (var subband = 0; subband < layout.Subbands; subband++)
        {
            stream.UsedSubbands[subband] = json.GetProperty("subbands")[subband].GetBoolean();
            room += stream.UsedSubbands[subband] ? cells.PayloadCells(subband) : 0;
        }

        var modulation = Qam.WithBits(Integer(json, "modulation_bits", 2, 8));
        var symbols = Integer(json, "symbols", 1, room);
        stream.Format = new(modulation, symbols, Integer(json, "bytes", 1, BlockFormat.MaxBytes));
        if (stream.Blocks > 0 || !grant.Present[user] || stream.Format.CodeRate > 1)
        {
            throw new FormatException($"frame {grant.Frame} has a stream that cannot have been sent");
        }

        stream.Blocks = Integer(json, "blocks", 1, Math.Min(room / symbols, DecodedFrame.MaxStreamBlocks(cells.Count)));
        grant.Add(stream);
        return stream;
    }

    private static void ReadPieces(JsonElement json, StreamGrant stream, IReadOnlyList<FileHeader> files, Grant grant)
    {
        var fileBytes = files.FirstOrDefault(file => file.User == stream.User)?.Bytes ?? 0;
        foreach (var piece in json.GetProperty("pieces").EnumerateArray())
        {
            var block = Integer(piece, "block", 0, stream.Blocks - 1);
            var length = Integer(piece, "length", 1, stream.Format.Bytes);
            var start = Integer(piece, "start", 0, stream.Format.Bytes - length);
            var offset = Integer(piece, "offset", 0, fileBytes - length);
            grant.Pieces.Add(new(stream.User, stream.FirstBlock + block, stream.BlockStart(block) + start, offset, length));
        }
    }
}
