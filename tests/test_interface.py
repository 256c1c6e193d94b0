"""The whole public surface. Entries may be added here, never changed or removed."""

import inspect
from functools import reduce
from importlib import import_module

import pytest
import typer.main

import alphabc
from alphabc.cli import app
from alphabc.sklearn import BaselineCorrector

#: Parameters that can be given by position, and after a star those that cannot.
PARAMETERS = {
    "correct": "y x * method model axis polarity kind humps mask anchors blank series despike method_options",
    "read": "path * x_column y_columns orientation separator decimal encoding sheet x_range ppm",
    "read_map": "path",
    "write": "path traces * recipe dialect_of",
    "find_peaks": "corrected x * polarity threshold min_area uncertainty baseline absorbance",
    "track_peaks": "results peaks * windows relative_to threshold min_area",
    "TrackedPeaks": "names traces area area_uncertainty position height start end start_level end_level flags"
    " relative_to values values_label warnings sources",
    "integrate": "corrected x windows * uncertainty",
    "convert": "result to * percent",
    "detect_regions": "y x * method polarity method_options",
    "Correction": "baseline corrected uncertainty polarity * spikes blank_amount blank_matches"
    " needs_review review_score diagnostics origin",
    "Corrections": "results",
    "Diagnostic": "code traces total values details names unlisted",
    "Converted": "baseline corrected uncertainty polarity level y_label * spikes blank_amount blank_matches"
    " needs_review review_score diagnostics origin",
    "Trace": "x y name polarity kind x_label y_label",
    "Peak": "position height width start end area area_percent snr area_uncertainty start_level end_level"
    " saturated edited removed",
    "Areas": "area uncertainty",
    "Map": "traces names coordinates unit note",
    "Map.image": "self values",
    "Dictionaries": "peaks baselines",
    "Dictionaries.load": "path",
    "Dictionaries.save": "self path",
    "Recipe.of": "* keywords",
    "Recipe.load": "path * keywords",
    "Recipe.save": "self path",
    "Recipe.correct": "self path",
    "Recipe.peaks": "self path",
}
#: Parameters that earlier programs do not pass, and which so need a default.
ADDED = {
    "correct": "humps blank",
    "find_peaks": "baseline absorbance",
    "Correction": "spikes blank_amount blank_matches needs_review review_score diagnostics origin",
    "Peak": "saturated edited removed",
}
#: Fields of results, which users read and never pass.
UNLISTED = {"Converted": {"source"}}
ERRORS = "AlphaBCError AlphaBCWarning InputError MissingExtraError ModelError ReadError ReviewWarning"
TRANSFORMER = "x method model polarity kind mask anchors series despike options humps blank"
#: Named by training configs and by the two scripts.
PATHS = ("training.modules.PaperModule", "training.modules.StandardModule", "cli.main")

READING = " --x-column --y-column --orientation --separator --decimal --encoding --sheet --x-range --ppm"
FITTING = " --method --model --option -O --kind --humps --polarity --mask --anchor --blank"
FITTING += " --series --no-series --despike --no-despike --as"
FILES = " -o --output --plot --recursive --keep-dialect --record --recipe --report --resume --verbose"
FLAGS = {
    "correct": "--baseline --scheduler --axis" + FILES + READING + FITTING,
    "peaks": "--threshold --min-area --window" + FILES + READING + FITTING,
    "track": "--peak --window --relative-to --threshold --min-area" + FILES + READING + FITTING,
    "compare": "-o --output --trace --kind --humps" + READING,
    "inspect": READING,
    "methods": "",
    "label": "-o --output --baseline --corrected --kind --humps" + READING,
    "labels": "--delete",
    "finetune": "-o --output --model --steps --seed",
    "train": "",
    "score": "--model",
    "export": "-o --output --portable",
    "serve": "--host --port --labels --models --token",
    "bench": "--seed --quick",
}


def test_every_public_name_is_listed():
    listed = {name.partition(".")[0] for name in PARAMETERS} | {*ERRORS.split(), "__version__"}
    assert listed == set(alphabc.__all__)
    assert all(hasattr(alphabc, name) for name in listed)


@pytest.mark.parametrize("name", PARAMETERS)
def test_python_names(name):
    found = inspect.signature(reduce(getattr, name.split("."), alphabc)).parameters
    by_place, _, by_name = (part.split() for part in PARAMETERS[name].partition("*"))
    positional = [each.name for each in found.values() if each.kind is each.POSITIONAL_OR_KEYWORD]
    assert positional[: len(by_place)] == by_place
    assert set(found) == {*by_place, *by_name, *UNLISTED.get(name, ())}
    for added in ADDED.get(name, "").split():
        assert found[added].default is not inspect.Parameter.empty


def test_the_transformer():
    assert set(TRANSFORMER.split()) == set(BaselineCorrector().get_params())


@pytest.mark.slow
@pytest.mark.parametrize("path", PATHS)
def test_paths_that_configs_and_scripts_name(path):
    module, _, name = path.rpartition(".")
    assert callable(getattr(import_module(f"alphabc.{module}"), name))


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    parameters = typer.main.get_command(app).commands[command].params
    found = {flag for parameter in parameters for flag in (*parameter.opts, *parameter.secondary_opts)}
    assert set(FLAGS[command].split()) == {flag for flag in found if flag.startswith("-")}


def test_every_command_is_listed():
    assert set(typer.main.get_command(app).commands) == set(FLAGS)
