"""--blank, on synthetic samples that hold known amounts of a synthetic solvent."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.cli import run

AMOUNTS = (0.6, 1.0, 1.4)


def solvent(x):
    return sum(4 * np.exp(-0.5 * ((x - at) / 9) ** 2) for at in (500, 740, 1230, 1470, 1700))


@pytest.fixture
def samples(cli, make_known):
    """x and three samples, with blank.txt on an x of its own."""
    x, own = make_known().x, np.linspace(390, 1810, 900)
    np.savetxt("blank.txt", np.column_stack([own, solvent(own)]))
    return x, np.array([make_known(seed=seed).y + amount * solvent(x) for seed, amount in enumerate(AMOUNTS)])


def taken_off(said):
    return [float(end) for end in re.search(r"took off (\S+) to (\S+) times the blank", said).groups()]


@pytest.mark.slow
def test_the_amounts_are_reported_and_a_recipe_keeps_the_blank(cli, samples, make_known):
    np.savetxt("a.txt", np.vstack(samples).T)
    ran = cli("correct", "a.txt", "--blank", "blank.txt", "--baseline", "--record", "r.json")
    assert_allclose(taken_off(ran.out), [0.6, 1.4], atol=0.02)
    assert_allclose(
        [float(each) for each in re.findall(r"^   +([\d.]+)  ", ran.out, re.M)], AMOUNTS, atol=0.02
    )
    assert make_known().error(alphabc.read("a.baseline.csv")[0].y - 0.6 * solvent(samples[0])) < 0.2
    Path("blank.txt").unlink()
    assert "took off" in cli("peaks", "a.txt", "--recipe", "r.json").out


def test_a_long_run_gives_the_range_and_a_new_blank_outdates_its_results(cli, samples, monkeypatch):
    monkeypatch.setattr(run, "SCREENFUL", 2)
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("cache").resolve()))
    for number, y in enumerate(samples[1]):
        np.savetxt(f"s{number}.txt", np.column_stack([samples[0], y]))
    words = ("correct", "s?.txt", "--blank", "blank.txt", "--resume")
    for skipped in (0, 3):
        said = cli(*words).out
        assert f"; {skipped} up to date" in said
        assert_allclose(taken_off(said), [0.6, 1.4], atol=0.02)
    np.savetxt("blank.txt", np.loadtxt("blank.txt") * [1, 2])
    assert_allclose(taken_off(cli(*words).out), [0.3, 0.7], atol=0.02)


def test_streaming_takes_a_blank(cli, samples, monkeypatch):
    pytest.importorskip("zarr"), pytest.importorskip("dask")
    monkeypatch.setattr("alphabc.scale.stores.BLOCK_VALUES", 600)
    np.save("map.npy", np.vstack(samples))
    words = ("correct", "map.npy", "-o", "out.npy", "--blank", "blank.txt")
    assert_allclose(taken_off(cli(*words).out), [0.6, 1.4], atol=0.02)
    expected = alphabc.correct(samples[1], samples[0], blank=alphabc.read("blank.txt"))
    assert_allclose(np.load("out.npy")[1:], expected.corrected, atol=1e-4)
    np.savetxt("blank.txt", np.column_stack([samples[0], solvent(samples[0] + 45)]))
    assert "warning: map.npy: the blank" in cli(*words).err


def test_a_blank_that_is_wrong_is_said_and_none_is_overwritten(cli, samples):
    x, (y, *_) = samples
    np.savetxt("a.txt", np.column_stack([x, y]))
    for command in ("correct", "peaks"):
        assert (
            "blank.txt: is an input" in cli(command, "a.txt", "--blank", "blank.txt", "-o", "blank.txt").err
        )
    assert "none.txt: No such file" in cli("correct", "a.txt", "--blank", "none.txt").err
    np.savetxt("blank.txt", np.column_stack([x, solvent(x + 45)]))
    assert "warning: a.txt: the blank" in cli("correct", "a.txt", "--blank", "blank.txt").err
    np.savetxt("blank.txt", np.column_stack([x, solvent(x)])[:300])
    ran = cli("correct", "a.txt", "--blank", "blank.txt")
    assert (ran.status, "covers x from" in ran.err) == (1, True)


def test_the_blank_is_left_out_of_the_inputs_and_its_amounts_are_in_the_table(cli, samples):
    Path("in/other").mkdir(parents=True)
    for name, y in zip(("a", "b", "other/blank"), samples[1], strict=True):
        np.savetxt(f"in/{name}.txt", np.column_stack([samples[0], y]))
    Path("blank.txt").rename("in/blank.txt")
    for flags in ("--blank in/blank.txt --record r.json", "--recipe r.json"):
        ran = cli("peaks", "in", "--recursive", "-o", "all.csv", *flags.split())
        assert (ran.status, ran.out.count("is the blank, and is left out")) == (0, 1)
        with Path("all.csv").open() as table:
            amounts = {row["file"]: float(row["blank_amount"]) for row in csv.DictReader(table)}
        assert_allclose(list(amounts.values()), AMOUNTS, atol=0.02)
    ran = cli("peaks", "in/blank.txt", "--blank", "in/blank.txt")
    assert "is the blank itself" in ran.err
    assert "0 peaks" in ran.out


@pytest.mark.parametrize("streamed", [False, True])
def test_a_blank_in_absorbance_for_a_sample_in_percent(cli, samples, streamed):
    x, analyte = samples[0], 0.2 * np.exp(-0.5 * ((samples[0] - 750) / 12) ** 2)
    percent = 95 * 10 ** -(analyte + 0.15 * solvent(x)) + np.random.default_rng(0).normal(0, 0.02, len(x))
    np.savetxt(
        "blank.csv",
        np.column_stack([x, 0.1 * solvent(x)]),
        delimiter=",",
        header="cm-1,Absorbance",
        comments="",
    )
    if streamed:
        zarr = pytest.importorskip("zarr")
        zarr.create_array("a.zarr", data=percent[None], attributes={"x": x.tolist(), "y_label": "%T"})
        assert cli("correct", "a.zarr", "-o", "a.npy", "--blank", "blank.csv", "--baseline").status == 0
        found = -np.log10(percent / np.load("a.baseline.npy")[0])
    else:
        np.savetxt("a.csv", np.column_stack([x, percent]), delimiter=",", header="cm-1,%T", comments="")
        flags = ("--blank", "blank.csv", "--as", "absorbance", "--x-range", "0:1900")
        assert "took off 1.5" in cli("correct", "a.csv", *flags).out.replace("1.499", "1.5")
        found = alphabc.read("a.corrected.csv")[0].y
    assert_allclose(found, analyte, atol=0.005)
