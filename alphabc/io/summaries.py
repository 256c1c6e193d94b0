"""How a run's summary and report are known again, so that neither is taken for an input or written over one."""

from pathlib import Path

SUMMARY_NAME, REPORT_NAME = "summary.csv", "report.html"
SUMMARY_SHEET = "AlphaBC summary"
#: Columns keep their places from release to release, so new ones go last.
SUMMARY_COLUMNS = (
    "file", "trace", "sha256", "output", "status", "review_score", "diagnostics", "polarity", "spikes",
    "blank_amount", "own_settings", "x_unit", "message", "file_warnings",
)  # fmt: skip
REPORT_OPENING = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="AlphaBC">"""
_OPENINGS = {SUMMARY_NAME: ",".join(SUMMARY_COLUMNS[:6]), REPORT_NAME: REPORT_OPENING}


def is_our_report(path: Path) -> bool:
    """Whether a file is a summary or a report that AlphaBC wrote, and not a user's own of that name."""
    if path.name not in _OPENINGS or not path.is_file():
        return False
    opening = _OPENINGS[path.name].encode()
    try:
        with path.open("rb") as stream:
            return stream.read(len(opening)) == opening
    except OSError:
        return False
