using Serilog;
using Testbed.Reports.Calibration;
using Testbed.Reports.Pages;
using Testbed.Reports.Reading;
using Testbed.Reports.Runs;
using Testbed.Reports.Surveys;
using Testbed.Results;

namespace Testbed.Reporting;

/// <summary>Draws the page that folders call for: a run's, a calibration's, a survey's, or a comparison of runs.</summary>
internal static class FolderReport
{
    /// <summary>
    /// Writes the report of work that has just ended. Its results are safe by now, and nothing that goes wrong here may
    /// fail it.
    /// </summary>
    public static void TryWrite(string folder, ILogger? log)
    {
        try
        {
            Draw([folder], CancellationToken.None).Save(folder);
        }
        catch (Exception error)
        {
            log?.Warning(
                "the results are saved, but their report is not: {Reason} To try again: testbed report \"{Folder}\"",
                error.Message,
                folder);
        }
    }

    public static Page Draw(IReadOnlyList<string> folders, CancellationToken cancel)
    {
        if (folders is [var survey] && SurveySummary.IsIn(survey))
        {
            return SurveyReport.Create(SurveySummary.Read(survey));
        }

        if (folders.FirstOrDefault(CalibrationSummary.IsIn) is not { } calibration)
        {
            return DrawRuns(folders, cancel);
        }

        if (folders.Count > 1)
        {
            throw new InputException($"{calibration} is a calibration, and only runs can be compared. Name it alone.");
        }

        return CalibrationReport.Create(CalibrationSummary.Read(calibration));
    }

    private static Page DrawRuns(IReadOnlyList<string> folders, CancellationToken cancel)
    {
        var runs = new List<RunFiles>();
        try
        {
            foreach (var folder in folders)
            {
                runs.Add(RunFiles.Read(folder, cancel: cancel));
            }

            return runs is [var one] ? RunReport.Create(one) : new Comparison(runs).ToPage();
        }
        finally
        {
            runs.ForEach(run => run.Dispose());
        }
    }
}
