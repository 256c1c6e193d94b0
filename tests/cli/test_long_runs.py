"""Many files: the summary, Ctrl-C and --resume."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.batch import read_ahead, run
from alphabc.batch.listener import Account
from alphabc.cli import terminal
from alphabc.engine.job import warn

QUICK = ("--method", "poly", "--polarity", "up")


@pytest.fixture
def files(cli, make_known, monkeypatch, tmp_path_factory):
    """Four files in the folder `in`, which here are more than a screenful."""
    monkeypatch.setattr("alphabc.cli.run.SCREENFUL", 3)
    monkeypatch.setattr(run, "MOST_FITTED_SINGLY", 3)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
    Path("in").mkdir()
    for seed in range(4):
        np.savetxt(f"in/{seed}.txt", np.column_stack(make_known(300, seed)[:2]), fmt="%.5f")
    return sorted(Path("in").iterdir())


def resumed(cli, *flags):
    """The results that were made again."""
    ran = cli("correct", "in", "-o", "out", "--resume", "--verbose", *flags)
    assert ran.status == 0, ran.err
    return [Path(line.split()[1]).name[0] for line in ran.out.splitlines() if line.endswith("corrected.csv")]


def test_files_fitted_together_come_out_as_each_would_alone(cli, files, make_known):
    x, y, baseline = make_known(300)
    np.savetxt("in/down.txt", np.column_stack([x, -y]))
    np.savetxt("in/faint.txt", np.column_stack([x, baseline - (y - baseline) / 100]))
    np.savetxt("in/short.txt", np.column_stack([x, y])[:200])
    np.savetxt("in/two.txt", np.column_stack([x, y, y + 1]))
    assert cli("correct", "in", "-o", "together").status == 0
    for file in Path("in").iterdir():
        cli("correct", file, "-o", "alone.csv")
        together = alphabc.read(f"together/{file.stem}.corrected.csv")
        assert_allclose([t.y for t in together], [t.y for t in alphabc.read("alone.csv")], atol=1e-5)
    assert len(list(Path("together").iterdir())) == 8


def test_a_failure_or_warning_among_files_fitted_together_names_its_own_file(cli, files, monkeypatch):
    np.savetxt("in/far.txt", np.loadtxt(files[0]) + np.array([5000, 0]))
    ran = cli("correct", "in", "-o", "out", "--anchor", "420")
    assert (ran.status, len(list(Path("out").iterdir()))) == (1, 4)
    assert f"error: {Path('in/far.txt')}: anchor 420 is outside" in ran.err
    real = read_ahead.correct_traces

    def mock(traces, *others, **keywords):
        if any(trace.x[0] > 5000 for trace in traces):
            warn("mock warning")
        return real(traces, *others, **keywords)

    monkeypatch.setattr(read_ahead, "correct_traces", mock)
    monkeypatch.setattr("alphabc.batch.fitting.correct_traces", mock)
    said = [line for line in cli("correct", "in", "-o", "out").err.splitlines() if "mock" in line]
    assert said == [f"warning: {Path('in/far.txt')}: mock warning"]


def test_a_long_run_is_summed_up_unless_it_is_verbose(cli, files):
    for number in range(12):
        shutil.copy(files[0], f"in/copy{number}.txt")
        Path(f"in/bad{number}.txt").write_text("no numbers")
    ran = cli("correct", "in", "-o", "out", *QUICK)
    assert (ran.status, len((ran.out + ran.err).splitlines())) == (1, 8)
    assert "Corrected 16 of 28 files" in ran.out
    assert "1 trace of 300 points" in ran.out
    assert all(words in ran.err for words in ("bad0.txt: holds no", "11 more files", "12 of 28 files failed"))
    ran = cli("correct", "in", "-o", "out", "--verbose", *QUICK)
    assert (ran.out.count("  wrote "), ran.err.count("error: ")) == (16, 12)


def test_a_summary_counts_what_it_has_no_room_for(capsys):
    report = terminal.Terminal(piped=False, brief=True)
    for letter in "abcdefghijkl":
        with report.turn(Path(letter), Account()):
            report.warn(Path(letter), f"unlike {letter}")
            report.warn(Path(letter), f"{ord(letter)}% in {letter!r}", "share")
    report.sum_up()
    first, likewise, *_, last = capsys.readouterr().err.splitlines()
    assert (first, likewise) == ("warning: a: 97% in 'a'", "  and likewise 11 more files (b, c, d, ...)")
    assert last == "warning: 5 other lines, on 5 files (h, i, j, ...)"


def test_ctrl_c_says_how_far_it_got_and_resume_goes_on(cli, files, monkeypatch):
    real = run.apply_recipe

    def interrupted(document, *others, **keywords):
        if document.traces[0].name.startswith("2"):
            raise KeyboardInterrupt
        return real(document, *others, **keywords)

    with monkeypatch.context() as patched:
        patched.setattr(run, "apply_recipe", interrupted)
        ran = cli("correct", "in", "-o", "out", *QUICK)
        assert (ran.status, "Stopped after 2 of 4 files" in ran.err, "--resume" in ran.err) == (
            130,
            True,
            True,
        )
        assert "the table was not written" in cli("correct", "in", "-o", "all.csv", *QUICK).err
    assert resumed(cli, *QUICK) == ["2", "3"]
    assert resumed(cli, *QUICK) == []


def test_resume_makes_again_whatever_is_not_up_to_date(cli, files):
    flags = (*QUICK, "--baseline")
    cli("correct", "in", "-o", "out", *flags)
    before = files[0].stat()
    files[0].write_text(files[0].read_text().replace("400.00000", "400.00001"))  # of the same size and age
    os.utime(files[0], ns=(before.st_atime_ns, before.st_mtime_ns))
    Path("out/1.baseline.csv").unlink()
    cli("correct", files[2], "-o", "out", *QUICK, "--mask", "500:600")
    assert resumed(cli, *flags) == ["0", "1", "2"]
    for other in (["-O", "poly_order=1"], ["--keep-dialect"], ["--x-range", "0:9000"]):
        assert "; 0 up to date" in cli("correct", "in", "-o", "out", "--resume", *flags, *other).out
        resumed(cli, *flags)
    assert len(resumed(cli, *QUICK)) == 4


def test_resume_names_the_results_that_the_user_remade_or_edited(cli, files):
    words = ("correct", "in", "-o", "out", "--resume", *QUICK)
    assert "replaced" not in cli(*words).err
    cli("correct", files[0], "-o", "out", *QUICK, "--mask", "500:600")
    cli("correct", files[1], "-o", "out/1.corrected.csv", *QUICK, "--mask", "500:600")
    files[2].write_text(files[2].read_text().replace("400.00000", "400.00001"))
    Path("out/3.corrected.csv").unlink()
    first, second = (line for line in cli(*words).err.splitlines() if "replaced" in line)
    assert "0.corrected.csv: replaced a result that was made with other settings" in first
    assert "1.corrected.csv: replaced a result that was edited or remade" in second
    assert "replaced" not in cli(*words).err


def test_resume_knows_the_model_and_that_a_series_depends_on_every_file(cli, files, root):
    shutil.copytree(root / "checkpoints/paper", "model")
    assert len(resumed(cli, "--model", "model")) == 4
    shutil.copytree(root / "checkpoints/standard", "model", dirs_exist_ok=True)
    assert len(resumed(cli, "--model", "model")) == 4
    assert [len(resumed(cli, "--series")) for _ in range(2)] == [4, 0]
    files[3].unlink()
    assert len(resumed(cli, "--series")) == 3


def test_peaks_resumes_too(cli, files):
    for flags, skipped in (("", 0), ("", 4), ("--threshold 9", 0)):
        assert (
            f"; {skipped} up to date"
            in cli("peaks", "in", "-o", "out", "--resume", *QUICK, *flags.split()).out
        )


def test_resume_sees_a_change_in_the_header_of_a_library(cli, files, make_known):
    x, y, _ = make_known(200)
    y.tofile("in/9.sli")
    header = "ENVI\nfile type = ENVI Spectral Library\nsamples = 200\nlines = 1\nbands = 1\ndata type = 5\n"
    header += f"interleave = bsq\nbyte order = 0\nwavelength = {{{', '.join(map(str, x))}}}\n"
    for name, made in (("a", 5), ("a", 0), ("b", 1)):
        Path("in/9.hdr").write_text(header + f"spectra names = {{{name}}}\n")
        assert len(resumed(cli, *QUICK)) == made


def test_a_skipped_file_keeps_its_cautions_and_a_damaged_journal_costs_only_time(cli, files, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(terminal.describing, "worded_with_topics", lambda _, level: [(f"mock {level}", "")])
        cli("correct", "in", "-o", "out", *QUICK)
    assert cli("correct", "in", "-o", "out", "--resume", *QUICK).err.count("mock warning") == 4
    (journal,) = Path(os.environ["XDG_CACHE_HOME"]).glob("alphabc/*/*")
    journal.write_bytes(b"[]\n\xff\n" + journal.read_bytes()[:-20])
    assert [resumed(cli, *QUICK) for _ in range(2)] == [["3"], []]
    monkeypatch.setenv("XDG_CACHE_HOME", str(files[0].resolve()))  # no folder
    ran = cli("correct", "in", "-o", "out", *QUICK)
    assert (ran.status, ran.err.count("--resume will not know")) == (0, 1)
