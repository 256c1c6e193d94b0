"""report.html: one file with no script, which needs no server or network."""

import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from html import escape
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphabc._version import __version__
from alphabc.batch.exceptions import in_words
from alphabc.batch.recipe import Recipe
from alphabc.batch.report.charts import overlay_chart
from alphabc.batch.report.gallery import STATUS_WORDS, Gallery, sentence, title_of
from alphabc.batch.report.rows import encodable
from alphabc.batch.report.selection import MOST_UNITS, chance, severity
from alphabc.batch.report.summary import Entry, Summary
from alphabc.core.settings import Settings
from alphabc.core.wording import blank_note, counted, review_count
from alphabc.io.summaries import REPORT_OPENING

#: The most lines in a list of failures, warnings or exceptions, and the most files named in one.
MOST_LINES, MOST_NAMED = 200, 5
#: A small batch is drawn whole. A larger one shows at least `LEAST_OTHERS` of the traces that are not flagged.
SMALL_BATCH, LEAST_OTHERS = 60, 18
#: An overlay of more flagged traces would hide the others.
MOST_FLAGGED_OVERLAID = 12
MOST_RECIPE_CHARACTERS = 200_000
MOST_CELL_CHARACTERS = 600

_KEY_WORDS = {
    "measured": "measured trace",
    "baseline": "baseline that was taken off",
    "uncertainty": "its uncertainty",
    "mended": "baseline if mended as suggested",
    "plain": "not flagged",
    "flagged": "needs review, or has a warning",
}
_MENDING = """
<p>A <i>recipe</i> is a small text file of settings. It can hold <i>exceptions</i> for single files or traces,
so that a mend is made again whenever the batch is run, and is recorded with the results.</p>
<ol>
<li>If you have no recipe yet, run the same command with <code>--record recipe.json</code>.</li>
<li>Open <code>recipe.json</code> in a text editor. Copy the grey line under a picture, and paste it between the
square brackets of <code>"exceptions": []</code>, with commas between the lines. Put your own values in place of
words in capitals.</li>
<li>Run the command again with <code>--recipe recipe.json --report</code>. If each file has a result of its own,
add <code>--resume</code>, and only the mended files are corrected again.</li>
</ol>
<p>For example, these keep a wide hump in one file, and read another with a decimal comma:</p>
<pre>"exceptions": [
  {"file": "sample-07.csv", "humps": "keep"},
  {"file": "sample-12.csv", "reading": {"decimal": ","}}
]</pre>
<p>To mend by mouse instead, run <code>alphabc serve</code>, open the files, and save the recipe there.</p>
"""


class Section(NamedTuple):
    anchor: str
    title: str
    body: str


def _cell(text: str) -> str:
    return escape(text if len(text) <= MOST_CELL_CHARACTERS else f"{text[:MOST_CELL_CHARACTERS]}…")


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]], rest: str = "summary.csv") -> str:
    head = (
        "<thead><tr>" + "".join(f"<th>{each}</th>" for each in headings) + "</tr></thead>" if headings else ""
    )
    body = "\n".join(
        "<tr>" + "".join(f"<td>{_cell(cell)}</td>" for cell in row) + "</tr>" for row in rows[:MOST_LINES]
    )
    more = f"<p>The other {len(rows) - MOST_LINES:,} are in {rest}.</p>" if len(rows) > MOST_LINES else ""
    return f"<table>{head}{body}</table>{more}"


def _key(styles: Iterable[str]) -> str:
    marks = (f'<span><i class="{style}"></i>{_KEY_WORDS[style]}</span>' for style in styles)
    return f'<p class="key soft">{" ".join(marks)}</p>'


def _counts(summary: Summary) -> str:
    statuses, failed = summary.statuses, len(summary.failures)
    traces, files = statuses.total(), len(summary.files)
    flagged = statuses["needs_review"]
    tiles = [
        (
            "",
            f"{traces:,}",
            f"{'trace' if traces == 1 else 'traces'} corrected, from {counted(files, 'file')}",
        )
    ]
    if summary.is_scored:
        figure, _, words = review_count(flagged, traces).partition(" trace")
        tiles.append(("needs_review" if flagged else "ok", figure, f"trace{words}"))
    if statuses["warning"]:
        tiles.append(("warning", f"{statuses['warning']:,}", "with another warning"))
    tiles.append(("failed" if failed else "ok", f"{failed:,} of {files + failed:,}", "files failed"))
    if summary.with_exceptions:
        tiles.append(("", f"{summary.with_exceptions:,}", "with settings of their own"))
    shown = "".join(f'<div><b class="{style}">{figure}</b> {words}</div>' for style, figure, words in tiles)
    return f'<div class="counts">{shown}</div>'


def _introduction(summary: Summary) -> str:
    text = (
        "AlphaBC finds the <i>baseline</i> of each measured curve, or <i>trace</i>, and takes it off. "
        "The baseline is the slow drift that the peaks stand on. "
    )
    if summary.files and not summary.is_scored:
        return f"<p>{text}The method that was chosen cannot judge its own baselines, so look through the pictures.</p>"
    return (
        f"<p>{text}Each baseline gets a <i>review score</i>. Above 1, it may well be wrong, and the trace "
        "<i>needs review</i>: somebody should look at it. Such traces were corrected like the rest. A low score "
        "is a good sign, and no proof.</p>"
    )


def _failures(summary: Summary) -> str:
    if not summary.failures:
        return ""
    return "<p>This run made no results for these files.</p>" + _table(["File", "Cause"], summary.failures)


def _warnings(summary: Summary) -> str:
    def named(files: list[str]) -> str:
        more = f", and {len(files) - MOST_NAMED:,} more" if len(files) > MOST_NAMED else ""
        return ", ".join(files[:MOST_NAMED]) + more if files else "The whole run"

    ranked = sorted(summary.warnings.items(), key=lambda pair: (bool(pair[1]), -len(pair[1])))
    rows = [(named(files), sentence(text)) for text, files in ranked]
    return _table(["About", "Warning"], rows) if rows else ""


def _overlays(summary: Summary) -> str:
    selection = summary.selection
    panels = {unit: sample.items() for unit, sample in selection.samples.items()}
    flagged: dict[str, list[Entry]] = {}
    for entry in selection.worst.items():
        flagged.setdefault(entry.row.x_unit.casefold(), []).append(entry)
    charts, drawn = [], 0
    for unit in list(panels | flagged)[:MOST_UNITS]:
        styled = [(entry, "flagged") for entry in flagged.get(unit, [])[:MOST_FLAGGED_OVERLAID]]
        styled += [(entry, "plain") for entry in panels.get(unit, [])]
        traces = [(entry.sketch, style, title_of(entry)) for entry, style in styled if entry.sketch]
        charts.append(f"<figure>{overlay_chart(traces)}</figure>")
        drawn += len(traces)
    if not charts:
        return ""
    total = summary.statuses.total()
    which = "Every trace is" if drawn == total else f"{drawn:,} of the {total:,} traces are"
    apart = " Each unit of x has a picture of its own." if len(charts) > 1 else ""
    text = f"<p>{which} drawn here with the baseline taken off. Between the peaks they should lie flat.{apart}</p>"
    return text + _key(["plain", "flagged"] if flagged else []) + "".join(charts)


def _trace_key(entries: Sequence[Entry]) -> str:
    styles = ["measured", "baseline"]
    if any(entry.row.score is not None for entry in entries):
        styles.append("uncertainty")
    if any(entry.sketch and np.isfinite(entry.sketch.curves().mended).any() for entry in entries):
        styles.append("mended")
    return _key(styles)


def _worst(summary: Summary, gallery: Gallery) -> str:
    if not (worst := summary.selection.worst.items()):
        return ""
    total = summary.statuses["needs_review"] + summary.statuses["warning"]
    which = "" if len(worst) == total else f" The worst {len(worst)} of {total:,} are drawn."
    parts = [
        "<p>The worst comes first. A good baseline follows the trace between the peaks, and passes smoothly under "
        f'them. If it does, nothing need be done; if not, see <a href="#mending">How to mend a trace</a>.{which}</p>'
    ]
    if total > LEAST_OTHERS:
        reasons = [(f"{count:,}", sentence(reason)) for reason, count in summary.reasons.most_common()]
        parts.append(_table(["Traces", "Reason"], reasons))
    return "".join([*parts, _trace_key(worst), gallery.cards(worst)])


def _not_drawn(summary: Summary) -> str:
    drawn = len(summary.selection.worst.items())
    if not (rest := summary.to_look_at.items()[drawn:]):
        return ""
    rows = [
        (
            title_of(entry),
            f"{entry.row.score:.2f}" if entry.row.needs_review else STATUS_WORDS["warning"],
            sentence(entry.row.advice[0].finding),
        )
        for entry in rest
    ]
    unlisted = summary.statuses["needs_review"] + summary.statuses["warning"] - drawn - len(rest)
    more = f"<p>The other {unlisted:,} are in summary.csv.</p>" if unlisted else ""
    return _table(["Trace", "Score", "Reason"], rows) + more


def _by_score(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: (-severity(entry.row)[1], entry.source.file, entry.row.number))


def _mended(summary: Summary, gallery: Gallery) -> str:
    if not (mended := _by_score(summary.selection.mended.items())):
        return ""
    text = "<p>These were corrected with exceptions from the recipe, and are not flagged.</p>"
    return text + _trace_key(mended) + gallery.cards(mended)


def _others(summary: Summary, gallery: Gallery) -> str:
    selection, statuses = summary.selection, summary.statuses
    sampled = [entry for sample in selection.samples.values() for entry in sample.items()]
    sampled.sort(key=lambda entry: chance(entry.source.file, entry.row), reverse=True)
    # One object stands for a trace wherever it was selected.
    candidates = {id(entry): entry for entry in (*selection.nearly_flagged.items(), *sampled)}
    for entry in selection.mended.items():
        candidates.pop(id(entry), None)
    others = _by_score(list(candidates.values())[: None if statuses.total() <= SMALL_BATCH else LEAST_OTHERS])
    if not others:
        return ""
    total, text = statuses["ok"] + statuses["unscored"] - len(selection.mended.items()), ""
    if len(others) < total:
        how = "at random" if statuses["unscored"] else "as those with the highest scores, and at random"
        text = f"<p>These are {len(others)} of the other {total:,} traces, chosen {how}.</p>"
    return text + _trace_key(others) + gallery.cards(others)


def _settings(summary: Summary, recipe: Recipe) -> str:
    stored, usual = (json.loads(each.to_json()) for each in (recipe, Recipe(Settings(method="line"))))
    rows = [("AlphaBC", __version__), ("Baselines by", recipe.describe())]
    if "model" in stored:
        rows.append(("The model's SHA-256", stored["model"]["sha256"]))
    for section in ("reading", "fitting", "peaks", "track"):
        for name, value in stored.get(section, {}).items():
            if (
                value != usual.get(section, {}).get(name)
                and value not in ({}, None)
                and name not in ("method", "options")
            ):
                rows.append(
                    (name.replace("_", " ").capitalize(), in_words([value] if name == "x_range" else value))
                )
    if recipe.convert:
        rows.append(("Converted to", recipe.convert))
    if "blank" in stored:
        rows.append(("Blank", f"{stored['blank']['name']}; {blank_note(summary.blank_amounts)}"))
    parts = [_table([], rows), "<p>Every other setting was left to AlphaBC.</p>"]
    if recipe.exceptions:
        exceptions = [(rule.subject, rule.describe(recipe.settings)) for rule in recipe.exceptions]
        parts.append(_table(["Exception for", "Settings"], exceptions, "the recipe"))
    if len(text := recipe.to_json()) <= MOST_RECIPE_CHARACTERS:
        parts.append(f"<details><summary>The whole recipe</summary><pre>{escape(text)}</pre></details>")
    return "".join(parts)


def report_html(summary: Summary, recipe: Recipe) -> str:
    gallery = Gallery([*summary.files, *(file for file, _ in summary.failures)])
    has_flagged = bool(summary.selection.worst.items())
    sections = [
        Section("failures", "Files that failed", _failures(summary)),
        Section("warnings", "Warnings", _warnings(summary)),
        Section("settings", "Settings", _settings(summary, recipe)),
        Section("overlay", "The corrected traces", _overlays(summary)),
        Section("review", "Traces to look at", _worst(summary, gallery)),
        Section("more", "More traces to look at", _not_drawn(summary)),
        Section("mending", "How to mend a trace", _MENDING),
        Section("mended", "Traces with settings of their own", _mended(summary, gallery)),
        Section("others", "The other traces" if has_flagged else "The traces", _others(summary, gallery)),
    ]
    sections = [section for section in sections if section.body]
    links = " ".join(f'<a href="#{anchor}">{title}</a>' for anchor, title, _ in sections)
    body = "\n".join(f'<h2 id="{anchor}">{title}</h2>\n{text}' for anchor, title, text in sections)
    made = datetime.now().astimezone()
    return encodable(f"""{REPORT_OPENING}
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>AlphaBC report, {made:%Y-%m-%d}</title>
<style>{Path(__file__).with_name("style.css").read_text("utf-8")}</style>
</head>
<body>
<h1>Baseline correction report</h1>
<p class="soft">Made on {made:%Y-%m-%d at %H:%M} (UTC{made:%z}) by AlphaBC {__version__}.
The table summary.csv has a row for every trace.</p>
{_counts(summary)}
{_introduction(summary)}
<nav>{links}</nav>
{body}
</body>
</html>
""")
