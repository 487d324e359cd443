"""The look that the plots share."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter


def panels(*labels: tuple[str, str], size: tuple[float, float] = (5.4, 4.0)) -> tuple[Figure, Any]:
    """A row of plots, one for each pair of axis labels, with logarithmic x axes."""
    figure = Figure(figsize=(size[0] * len(labels), size[1]), layout="constrained")
    row = figure.subplots(1, len(labels), squeeze=False)[0]
    for axes, (across, up) in zip(row, labels, strict=True):
        axes.set(xlabel=across, ylabel=up, xscale="log")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    return figure, row
