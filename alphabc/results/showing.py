"""`plot()` on a result. Unlike the command's figures it goes through pyplot, so that `plt.show()` shows it."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure

from alphabc.engine.results import Corrections, origin_of, trace_of
from alphabc.errors import InputError, unknown
from alphabc.results import plot
from alphabc.results.display import Result, count_of, picked, worst_first


class _InlineFigure(Figure):
    """A notebook would show a plain figure twice: as the cell's value, and again as pyplot's."""

    def _ipython_display_(self) -> None:
        from IPython.display import Image, display

        picture = io.BytesIO()
        self.savefig(picture, format="png")
        pyplot.close(self)
        display(Image(picture.getvalue()))


def _numbers(result: Result, traces: int | str | Sequence[int | str]) -> list[int]:
    names = (
        [each.name for each in result] if isinstance(result, Corrections) else list(origin_of(result).names)
    )
    count, numbers = count_of(result), []
    for given in [traces] if isinstance(traces, str | int | np.integer) else traces:
        if isinstance(given, str) and given not in names:
            raise InputError(unknown("trace", given, filter(None, names), listed='to_frame("trace")'))
        if isinstance(given, str):
            numbers.append(names.index(given))
        elif isinstance(given, int | np.integer) and not isinstance(given, bool) and -count <= given < count:
            numbers.append(int(given) % count)
        else:
            raise InputError(f"traces must be names, or numbers from 0 to {count - 1}, not {given!r}")
    return numbers


def show(result: Result, traces: int | str | Sequence[int | str] | None) -> Figure:
    count, title = count_of(result), ""
    numbers = sorted(worst_first(result)[: plot.MOST_TRACES]) if traces is None else _numbers(result, traces)
    if not numbers:
        raise InputError("there is no trace to plot")
    if traces is None and count > len(numbers):
        which = "first" if result.review_score is None else "least certain"
        title = f"The {len(numbers)} {which} of {count:,} traces"
    results = picked(result, numbers)
    figure = pyplot.figure(FigureClass=_InlineFigure if "inline" in pyplot.get_backend() else Figure)
    return plot.correction_figure([trace_of(each) for each in results], results, title, figure=figure)
