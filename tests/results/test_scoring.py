from pathlib import Path

import numpy as np
import pytest

import alphabc


def test_score_gives_each_sets_error_for_each_model(cli, make_known):
    traces = [make_known(seed=seed) for seed in range(3)]
    Path("lab/tables").mkdir(parents=True)
    lowered = traces[0]._replace(baseline=traces[0].baseline - 0.1)
    np.savetxt(
        "lab/tables/a.csv", np.column_stack(lowered), delimiter=",", header="x,y,baseline", comments=""
    )
    np.savez(
        "lab/set.npz", **{f"{n}/{k}": v for n, trace in enumerate(traces) for k, v in trace._asdict().items()}
    )
    np.savez("lab/other.npz", errors=np.ones(3))
    ran = cli("score", "lab", "--model", "standard", "--model", "paper")
    rows = {line.split()[0]: line.split() for line in ran.out.splitlines()[1:]}
    assert (ran.status, rows["set"][1], rows["all"][2], "other.npz" in ran.err) == (0, "3", "4", True)
    for column, model in ((2, "standard"), (3, "paper")):
        error = lowered.error(alphabc.correct(lowered.y, lowered.x, model=model).baseline)
        assert float(rows["tables"][column].rstrip("%")) == pytest.approx(100 * error, abs=0.02)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.txt", "", "holds no"),
        ("a.npz", "junk", "NAME/baseline"),
        ("a.csv", "x,y\n" + "".join(f"{n},{n % 3}\n" for n in range(30)), "three columns"),
    ],
)
def test_a_folder_that_cannot_be_scored_is_refused(cli, name, content, cause):
    Path("lab").mkdir()
    Path("lab", name).write_text(content)
    ran = cli("score", "lab")
    assert (ran.status, cause in ran.err, len(ran.err.splitlines())) == (1, True, 1)
