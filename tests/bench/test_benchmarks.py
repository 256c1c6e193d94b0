import numpy as np
import pytest
from numpy.testing import assert_allclose

from alphabc.bench.liu import cut_and_average


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("liu", "0.032"),
        ("jia", "1.06"),
        ("ilewicz", "Signal IV"),
        ("yu", "MSC"),
        ("areas", "crowded, windows"),
        ("peers", "best setting for each set"),
        ("csv", "pandas"),
        ("scale", "200 spectra"),
    ],
)
@pytest.mark.slow
def test_each_benchmark_prints_its_table(cli, name, words):
    ran = cli("bench", name, "--quick")
    assert ran.status == 0
    assert words in ran.out
    assert name in ("csv", "scale") or "nan" not in ran.out


@pytest.mark.slow
def test_users_own_data(cli, make_known, root):
    cases = [make_known(200, seed) for seed in range(10)]
    np.savez(
        "known.npz",
        **{f"{n}/{part}": values for n in range(2) for part, values in cases[n]._asdict().items()},
    )
    np.savez("pls.npz", x=cases[0].x, Y=[case.y for case in cases], target=np.arange(10))
    assert "known " in cli("bench", "peers", "known.npz", "--quick").out
    assert "10 spectra from pls.npz" in cli("bench", "yu", "pls.npz").out
    assert "on 1 spectra" in cli("bench", "liu", root / "examples/infrared.csv").out
    assert "must be an .npz with x, Y" in cli("bench", "yu", "known.npz").err


def test_lius_procedure_by_hand():
    spectrum = np.zeros(100)
    spectrum[40:60], spectrum[49:51] = 1, 5
    y, baseline = cut_and_average(spectrum)
    assert_allclose((y - baseline)[48:52], [0, 4, 4, 0])
    assert_allclose(
        baseline[37:43], [0, 0.2, 0.4, 0.6, 0.8, 1], atol=1e-12
    )  # a mean over two points each way
