"""Pictures of results. Counts overflow a float, so their logarithms are drawn."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from boolcount.errors import InputError
from boolcount.formats import layout, places, values
from boolcount.messages.quoting import FilePath, file_name, shortened
from boolcount.results.answers import COMPUTED, DERIVED, Result, case_name

_KINDS = (".png", ".svg", ".pdf")


def require_target(path: FilePath | None) -> None:
    """Called before counting, so that a long run does not end in one of these errors."""
    if not find_spec("matplotlib"):
        raise InputError("plots need Matplotlib: install boolcount with its [plot] extra")
    if path is not None:
        target = Path(path)
        if target.suffix.lower() not in _KINDS:
            raise InputError(f"cannot plot to {file_name(path)}: expected {', '.join(_KINDS)}")
        if os.path.isdir(target) or not os.access(target.parent, os.W_OK):
            raise InputError(f"cannot write {file_name(path)}: is its folder there, and writable?")


def save(figure: Any, path: FilePath) -> None:
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise InputError(f"cannot write {file_name(path)}: {error.strerror}") from None


def require_one_number(numbers: int) -> None:
    if numbers > 1:
        raise InputError("--plot draws the distribution of one number, so it takes one --by")


def curve_name(record: Any) -> str:
    return case_name(record.n, record.let).replace("=", " = ")


def _weights(axes: Any, results: list[Result]) -> None:
    shown = [r for r in results if r.weights and r.count]
    for result in shown:
        row = result.weights or ()
        scale = len(row) - 1 if len(shown) > 1 else 1
        points = [(w / scale, math.log10(count)) for w, count in enumerate(row) if count]
        size = 4 if len(points) < 40 else 2
        axes.plot(*zip(*points, strict=True), "o-", ms=size, lw=1, label=curve_name(result))
    axes.set_xlabel("weight / $2^n$" if len(shown) > 1 else "weight")


def _distributions(axes: Any, results: list[Result]) -> None:
    most = sys.float_info.max
    for result in results:
        pairs = (pair for pair in result.distribution or () if -most < pair[0] < most)
        if points := [(float(value), math.log10(count)) for value, count in pairs]:
            axes.plot(*zip(*points, strict=True), "o-", ms=4, lw=1, label=curve_name(result))
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set_xlabel(shortened(results[0].by or "", 70), parse_math=False)


def _growth(axes: Any, curves: dict[str, list[Result]]) -> None:
    from matplotlib.ticker import MaxNLocator

    derived = []
    for (label, results), marker in zip(curves.items(), "os^v" * len(curves), strict=False):
        points = [(r.n, math.log10(r.count), r.source) for r in results if r.count]
        if points:
            ns, logs, _ = zip(*points, strict=True)
            axes.plot(ns, logs, marker=marker, ms=4, lw=1, label=label)
        derived += [(n, log) for n, log, source in points if source != COMPUTED]
    if derived:
        axes.plot(*zip(*derived, strict=True), "ko", ms=11, fillstyle="none", label=DERIVED)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_xlabel("n")


def _panels(results: Sequence[Result], is_table: bool) -> dict[str, dict[str, list[Result]]]:
    panels: dict[str, dict[str, list[Result]]] = {}
    for name, sequence in places.by_sequence(results).items():
        title, curve = layout.family(sequence[0]) if is_table else (name, "_nolegend_")
        for result in sequence:
            require_one_number(len(values.numbers_of(result)))
            own = "" if result.by or result.weights else curve_name(result).partition(", ")[2]
            panels.setdefault(title, {}).setdefault(own or curve, []).append(result)
    return panels


def draw(results: Sequence[Result], path: FilePath | None, is_table: bool) -> Any:
    require_target(path)
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    panels = _panels(results, is_table)
    columns = 1 + (len(panels) > 1)
    rows = max(1, -(-len(panels) // columns))
    figure = Figure(figsize=(2.4 + 4.6 * columns, 0.8 + 3.4 * rows), layout="constrained")
    for place, (title, curves) in enumerate(panels.items(), 1):
        axes, first = figure.add_subplot(rows, columns, place), next(iter(curves.values()))
        if any(result.weights for result in first):
            _weights(axes, first)
        elif first[0].by:
            _distributions(axes, first)
        else:
            _growth(axes, curves)
        doubts = sorted({r.verdict or "" for curve in curves.values() for r in curve if not r.ok})
        axes.set_title(shortened(title, 70) + "".join(f" ({d})" for d in doubts), parse_math=False)
        axes.set_ylabel("functions" if first[0].up_to == "none" else "classes")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter(lambda value, _: f"$10^{{{value:g}}}$")
        axes.set_ylim(top=max(1.1, axes.get_ylim()[1]))
        axes.grid(alpha=0.3)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small")
        if not axes.lines:
            axes.text(0.5, 0.5, "no count above 0", ha="center", transform=axes.transAxes)
    if path is not None:
        save(figure, path)
    return figure
