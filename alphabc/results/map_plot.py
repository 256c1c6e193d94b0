"""The picture of a map: an image of each band's area."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from alphabc.core.wording import counted, shorten
from alphabc.results.maps import Image
from alphabc.results.plot import title_axes

#: A map that is longer than this for its width, such as a line scan, is not drawn to scale.
MOST_ELONGATION = 8
#: The arrows of the colour bar, by whether there are pixels below and above its range.
ARROWS = {(False, False): "neither", (True, False): "min", (False, True): "max", (True, True): "both"}


def map_figure(images: Mapping[str, Image], title: str, value_label: str = "area") -> Figure:
    """A panel for each image, under its caption. Pixels with no value are grey, and those off the scale stand out."""
    columns = min(len(images), 3)
    rows = math.ceil(len(images) / columns)
    figure = Figure(figsize=(1 + 5.5 * columns, 0.6 + 4.8 * rows), layout="constrained")
    colours = colormaps["viridis"].with_extremes(bad="0.85", under="black", over="#e03131")
    for number, (caption, image) in enumerate(images.items(), 1):
        axes = figure.add_subplot(rows, columns, number)
        (x_edges, y_edges), (low, high) = image.edges(), image.colour_limits()
        mesh = axes.pcolormesh(
            x_edges, y_edges, image.values, cmap=colours, vmin=low, vmax=high, rasterized=True
        )
        if 1 / MOST_ELONGATION < np.ptp(x_edges) / np.ptp(y_edges) < MOST_ELONGATION:
            axes.set_aspect("equal")
        axes.ticklabel_format(useOffset=False)
        below, above = image.values < low, image.values > high
        notes = [caption, *filter(None, image.note.split("; "))]
        if beyond := len(np.unique(image.trace[below | above])):
            notes.append(f"{counted(beyond, 'place')} beyond the colour scale")
        axes.set_title("\n".join(notes), loc="left", fontsize=10, parse_math=False)
        title_axes(axes, image.x_label, image.y_label)
        bar = figure.colorbar(mesh, ax=axes, shrink=0.85, extend=ARROWS[bool(below.any()), bool(above.any())])
        bar.set_label(shorten(value_label, 60), parse_math=False)
    figure.suptitle(title, parse_math=False)
    return figure
