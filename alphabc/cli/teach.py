"""The commands that make models and collect what they learn from."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from alphabc.cli.messages import progress_bar, say
from alphabc.cli.options import Humps, Kind, Reading
from alphabc.core.wording import counted
from alphabc.errors import InputError, require_extra

ModelOutput = Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The model folder to write.")]
LabelFolder = Annotated[Path, Argument(metavar="LABELS", help="A folder of labels.")]


def train(context: typer.Context) -> None:
    """Train a model on synthetic traces."""
    from alphabc.training.run import train as run

    run(context.args)


def export(
    source: Annotated[
        str, Argument(metavar="CHECKPOINT|MODEL")
    ],  # a Path would turn ./standard into the name
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL|FILE.onnx", help="What to write.")],
    portable: Annotated[
        bool, Option("--portable", help="Write a model as one ONNX file, for use from any language.")
    ] = False,
) -> None:
    """Export a model, for sharing or for other languages.

    This turns a checkpoint of `alphabc train` into a model folder, or a model into one ONNX file.

    \b
    Examples:
      alphabc export runs/paper/last.ckpt -o models/paper
      alphabc export standard --portable -o alphabc.onnx
    """
    if portable:
        from alphabc.portable.export import export_portable

        say(f"Wrote {output}: {export_portable(source, output)}")
        return
    from alphabc.training.export import export_checkpoint

    card = export_checkpoint(Path(source), output)
    say(f"Wrote {output}: {card['samples_seen']:,} samples, validation error {card['validation_error']:.4f}")


def score(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="CSV files of x, trace and baseline, or .npz sets of them.")
    ],
    model: Annotated[
        list[str] | None, Option(help="A model's name or folder. Repeat it to compare several.")
    ] = None,
) -> None:
    """Score models on measured traces whose baselines you know.

    The error is the area between the two baselines, as a share of the signal's area.

    \b
    Example:
      alphabc score measured --model standard --model models/mine
    """
    from alphabc.neural.folder import DEFAULT, open_model
    from alphabc.results import scoring

    names = model or [DEFAULT]
    models, (sets, passed_over) = [open_model(name) for name in names], scoring.read_sets(folder)
    if passed_over:
        files = counted(len(passed_over), "file")
        say(f"note: passed over {files} with no baseline, such as {passed_over[0]}", aside=True)
    errors = [list(scoring.score(each, sets).values()) for each in models]
    rows = [["set", "traces", *names]]
    for number, (name, traces) in enumerate(sets.items()):
        rows.append([name, str(len(traces)), *(f"{each[number]:.2%}" for each in errors)])
    total = sum(len(traces) for traces in sets.values())
    rows.append(["all sets", str(total), *(f"{scoring.typical(each):.2%}" for each in errors)])
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *cells in rows:
        say("  ".join([name.ljust(first), *map(str.rjust, cells, others)]))


def label(
    raw: Annotated[Path, Argument(metavar="RAW", help="The uncorrected traces.")],
    reading: Reading,
    output: Annotated[Path, Option("--output", "-o", metavar="LABELS", help="The folder of labels.")],
    baseline: Annotated[Path | None, Option(metavar="FILE", help="Their baselines.")] = None,
    corrected: Annotated[Path | None, Option(metavar="FILE", help="Or the corrected traces.")] = None,
    kind: Kind = None,
    humps: Humps = None,
) -> None:
    """Import baselines drawn in other software as labels. The reading flags apply to both files.

    \b
    Example:
      alphabc label raw.csv --corrected processed.csv -o labels
    """
    from alphabc.batch.inputs import load
    from alphabc.cli.messages import announce
    from alphabc.core.kinds import check_humps, check_kind
    from alphabc.labels.imported import imported_labels
    from alphabc.labels.store import LabelStore

    check_kind(kind or "auto")
    check_humps(humps or "auto")
    other = baseline or corrected
    if other is None or (baseline and corrected):
        raise InputError("give either --baseline FILE or --corrected FILE")
    documents = [load(path, reading.options()) for path in (raw, other)]
    for path, document in zip((raw, other), documents, strict=True):
        announce(path, document)
    traces = documents[0].traces
    if kind and kind != "auto":
        traces = [replace(trace, kind=kind) for trace in traces]
    try:
        has_x = all(document.layout.has_x for document in documents)
        made = imported_labels(traces, documents[1].traces, baseline is None, has_x, humps or "auto")
    except InputError as problem:
        raise InputError(f"{other}: {problem}") from None
    for each in made:
        LabelStore(output).save(each)
    say(f"  wrote {counted(len(made), 'label')} to {output}")


def labels(
    folder: LabelFolder,
    delete: Annotated[list[str] | None, Option(metavar="ID", help="Delete this label. Repeatable.")] = None,
) -> None:
    """List or delete labels. `alphabc serve --labels LABELS` reopens them."""
    from alphabc.labels.store import LabelStore, cautions

    store = LabelStore(folder)
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    for identity in delete or ():
        store.delete(identity)
        say(f"deleted {identity}")
    found, problems = store.load_all()
    if not delete:
        for each in found:
            say(f"{each.identity}  {each.verdict:9}{len(each.y):9,} points  {each.name}")
    say(f"{counted(len(found), 'label')} in {folder}")
    for caution in cautions(found):
        say(f"warning: {caution}", aside=True)
    for problem in problems:
        say(f"error: {problem}", aside=True)
    if problems:
        raise typer.Exit(1)


def finetune(
    folder: LabelFolder,
    output: ModelOutput,
    model: Annotated[str, Option(help="The base: standard, paper, or a model folder.")] = "standard",
    steps: Annotated[
        int | None, Option(min=1, help="Training steps; the default takes about two minutes.")
    ] = None,
    seed: Annotated[int, Option(min=0)] = 0,
) -> None:
    """Teach a model your labels.

    It is first tested on labels that were set aside. If it does no better on those, nothing is written and
    the exit status is 1.

    \b
    Example:
      alphabc finetune labels -o models/mine
      alphabc correct spectrum.csv --model models/mine
    """
    from alphabc.training.finetune import finetune as run

    with progress_bar("Fine-tuning") as advance:
        report = run(folder, output, model, steps, seed, advance)
    for line in report.lines():
        say(line)
    if not report.written:
        raise typer.Exit(1)
    say(f"Wrote {output}")


def serve(
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8765,
    labels: Annotated[Path, Option(help="Where saved labels go.")] = Path("labels"),
    models: Annotated[Path, Option(help="Where fine-tuned models go, and are found.")] = Path("models"),
    token: Annotated[
        str | None,
        Option(
            envvar="ALPHABC_TOKEN",
            help="The password for labels and training. One is made up if other computers can reach the page.",
        ),
    ] = None,
) -> None:
    """Start the page on which to see and mend baselines."""
    require_extra("web", "fastapi", "uvicorn", "plotly")
    from alphabc.web.server import run

    run(host, port, labels, models, token, say)
