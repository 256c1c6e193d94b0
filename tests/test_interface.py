"""The released surface. Entries may be added here, never changed or removed."""

import inspect

import pytest
import typer.main

import alphabc
from alphabc.cli import app

PARAMETERS = {
    "correct": "y x method model axis polarity kind mask anchors series method_options",
    "read": "path x_column y_columns orientation separator decimal encoding sheet x_range",
    "find_peaks": "corrected x polarity threshold",
    "detect_regions": "y x method polarity method_options",
    "Correction": "baseline corrected uncertainty polarity",
    "Trace": "x y name polarity kind x_label y_label",
    "Peak": "position height width start end area area_percent snr",
    "Dictionaries": "peaks baselines",
}
READING = " --x-column --y-column --orientation --separator --decimal --encoding --sheet --x-range"
FITTING = " --method --model --option -O --polarity --mask --anchor --series"
FLAGS = {
    "correct": "-o --output --plot --baseline --scheduler" + READING + FITTING,
    "peaks": "-o --output --plot --threshold" + READING + FITTING,
    "compare": "-o --output --trace" + READING,
    "label": "-o --output --baseline --corrected" + READING,
    "labels": "--delete",
    "finetune": "-o --output --model --steps --seed",
    "export": "-o --output",
    "serve": "--host --port --labels --models --token",
    "bench": "--seed --quick",
}


@pytest.mark.parametrize("name", PARAMETERS)
def test_python_names(name):
    assert name in alphabc.__all__
    found, released = inspect.signature(getattr(alphabc, name)).parameters, PARAMETERS[name].split()
    assert [parameter for parameter in found if parameter in released] == released
    for place, parameter in enumerate(found.values()):
        if parameter.name not in released:  # an addition is optional, and moves no positional argument
            assert parameter.default is not parameter.empty
            assert parameter.kind is parameter.KEYWORD_ONLY or place >= len(released)


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(FLAGS[command].split()) <= {flag for parameter in parameters for flag in parameter.opts}
