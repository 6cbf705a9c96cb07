using System.Text.Json;
using Testbed.Air.Frames;
using Testbed.Captures;

namespace Testbed.Results.Recording;

/// <summary>A frame's ticket as a SigMF annotation. Numbers are written so that they read back to the bit.</summary>
internal static class TicketJson
{
    /// <summary>Writes its fields into an object that is open.</summary>
    public static void Write(Utf8JsonWriter json, FrameTicket ticket)
    {
        var layout = ticket.Carried.Layout;
        json.WriteString("core:label", "frame");
        json.WriteNumber("testbed:frame", ticket.Number);
        json.WriteNumber("testbed:trial", ticket.Trial);
        json.WriteNumber("testbed:period", ticket.Period);
        json.WriteNumber("testbed:lead", ticket.Lead);
        json.WriteNumber("testbed:tx_clipped", ticket.TransmitClipped);
        json.WriteString("testbed:reported", DamageNames.Name(ticket.Reported));
        json.WriteStartArray("testbed:users");
        for (var user = 0; user < layout.Users; user++)
        {
            json.WriteStartObject();
            json.WriteBoolean("present", ticket.Present[user]);
            json.WriteNumber("clock_offset", ticket.Links[user].ClockOffset);
            json.WriteNumber("delay_samples", ticket.Links[user].DelaySamples);
            json.WriteNumber("cfo_hz", ticket.Links[user].CfoHz);
            json.WriteStartArray("covariance");
            for (var subband = 0; subband < layout.Subbands; subband++)
            {
                RecordedJson.WriteMatrix(json, ticket.Carried[user, subband]);
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>False for an annotation that is not a frame's, such as one added by hand.</summary>
    public static bool TryRead(Annotation annotation, FrameTicket ticket)
    {
        var json = annotation.Json;
        if (!json.TryGetProperty("testbed:frame", out var number))
        {
            return false;
        }

        ticket.Number = number.GetInt32();
        ticket.Trial = json.TryGetProperty("testbed:trial", out var trial) ? trial.GetInt32() : 0;
        ticket.Start = annotation.GlobalIndex;
        ticket.Period = json.GetProperty("testbed:period").GetInt64();
        ticket.Lead = json.GetProperty("testbed:lead").GetInt32();
        ticket.TransmitClipped = json.GetProperty("testbed:tx_clipped").GetInt32();
        ticket.Reported = DamageNames.Parse(json.GetProperty("testbed:reported").GetString())
            ?? throw new FormatException($"frame {number} has an unknown testbed:reported");
        for (var user = 0; user < ticket.Present.Length; user++)
        {
            ReadUser(json.GetProperty("testbed:users")[user], user, ticket);
        }

        return true;
    }

    private static void ReadUser(JsonElement json, int user, FrameTicket ticket)
    {
        ticket.Present[user] = json.GetProperty("present").GetBoolean();
        ticket.Links[user] = new(
            json.GetProperty("clock_offset").GetInt64(),
            json.GetProperty("delay_samples").GetDouble(),
            json.GetProperty("cfo_hz").GetDouble());
        var values = json.GetProperty("covariance").EnumerateArray();
        for (var subband = 0; subband < ticket.Carried.Layout.Subbands; subband++)
        {
            RecordedJson.ReadMatrix(ref values, ticket.Carried[user, subband]);
        }
    }
}
