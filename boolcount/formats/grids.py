"""Tables of text, written for a terminal, CSV, Markdown, LaTeX or HTML.

Every cell is escaped here, so a user's text stays text. A table that is too wide is cut between
columns, never within one.
"""

from __future__ import annotations

import io
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from boolcount.messages.quoting import printable

_FORMULA_IN_ROW = re.compile(r", *[=+@-]")
_NUMBER = re.compile(r"-?[0-9]+(/[0-9]+)?")


@dataclass(frozen=True, kw_only=True)
class Grid:
    header: list[str]
    rows: list[list[str]]
    title: str = ""
    notes: list[str] = field(default_factory=list)
    numeric: bool = True
    """Whether columns that start with digits align right."""
    labels: int = 1
    """How many of the first columns it takes to say what a row is about."""

    def column(self, k: int) -> list[str]:
        return [self.header[k], *(row[k] for row in self.rows)]

    def aligns_right(self, k: int) -> bool:
        return self.numeric and any(row[k][:1].isdigit() for row in self.rows)

    def mapped(self, escape: Callable[[str], str]) -> Grid:
        def safe(texts: list[str]) -> list[str]:
            return [escape(text if text.isprintable() else printable(text)) for text in texts]

        (title,), rows = safe([self.title]), list(map(safe, self.rows))
        return replace(
            self, header=safe(self.header), rows=rows, title=title, notes=safe(self.notes)
        )

    def folded(self, size: int) -> Grid:
        """A longer text in the first column begins in rows of its own. A number is never cut."""
        rows = []
        for label, *cells in self.rows:
            is_whole = len(label) <= size or _NUMBER.fullmatch(label)
            *lines, last = [label] if is_whole else textwrap.wrap(label, size) or [""]
            rows += [*([line] + [""] * len(cells) for line in lines), [last, *cells]]
        return replace(self, rows=rows)

    def pieces(self, width: int, label_size: int | None = None) -> Iterator[Grid]:
        """The columns in groups that fit, each led by the labels, which may have to be `folded`."""
        shown = self.folded(label_size) if label_size else self
        widths = [max(map(len, shown.column(k))) for k in range(len(self.header))]
        groups = [[*range(self.labels)]]
        for k in range(self.labels, len(widths)):
            is_full = sum(widths[j] + 2 for j in groups[-1]) + widths[k] > width
            if is_full and len(groups[-1]) > self.labels:
                groups.append([*range(self.labels)])
            groups[-1].append(k)
        for group in groups:
            rows = [[row[k] for k in group] for row in self.rows]
            rows = [row for row in rows if any(row[self.labels :])]
            header = [self.header[k] for k in group]
            piece = replace(self, header=header, rows=rows, title="", notes=[])
            yield piece.folded(label_size) if label_size else piece


def _aligned(grid: Grid, width: int) -> str:
    columns, room = [], width
    for k in range(len(grid.header)):
        cells, longest = grid.column(k), min(room, width - 5)
        size = max((len(cell) for cell in cells if len(cell) <= longest), default=0)
        room -= size + 2
        pad = str.rjust if grid.aligns_right(k) else str.ljust
        columns.append([pad(cell, size) for cell in cells])
    lines = []
    for row in zip(*columns, strict=True):
        line = "  ".join(row).rstrip()
        if len(line) <= width:
            lines.append(line)
        else:  # what does not fit beside its labels gets lines of its own
            labels = "  ".join(row[: grid.labels])
            lines += (text.strip() for text in (labels, *row[grid.labels :]))
    return "\n".join(lines)


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(
        text, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _labelled_lines(grid: Grid, width: int) -> str | None:
    """The quick way for labels and their values, of which `check` may print a million."""
    if grid.numeric or len(grid.header) != 2 or grid.title or grid.notes:
        return None
    labels, values = zip(grid.header, *grid.rows, strict=True)
    size = max(map(len, labels))
    if size >= width - 4 or not (all(values) and "".join(labels + values).isprintable()):
        return None
    room = width - size - 2
    lines = [
        f"{label.ljust(size)}  {value}" if len(value) <= room else f"{label}\n{value}"
        for label, value in zip(labels, values, strict=True)
    ]
    return "\n".join(lines)


def _as_block(grid: Grid, width: int) -> str:
    grid = grid.mapped(str)
    tables = "\n\n".join(_aligned(piece, width) for piece in grid.pieces(width, width // 2))
    parts = (wrapped(grid.title, width), tables, *(wrapped(x, width) for x in grid.notes))
    return "\n".join(filter(None, parts))


def as_text(grids: Sequence[Grid], width: int) -> str:
    return "\n\n".join(_labelled_lines(g, width) or _as_block(g, width) for g in grids) + "\n"


def as_csv(grid: Grid) -> str:
    import csv

    def as_data(cell: str) -> str:
        """A spreadsheet would run a cell that starts like a formula, unless it is just a number."""
        is_formula = cell.lstrip().startswith(tuple("=+-@")) and not _NUMBER.fullmatch(cell)
        return "'" + cell if is_formula else cell

    def safe(row: list[str]) -> list[str]:
        if (joined := "," + ",".join(row)).isprintable() and not _FORMULA_IN_ROW.search(joined):
            return row
        return [as_data(printable(cell)) for cell in row]

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(safe, [grid.header, *grid.rows]))
    return out.getvalue()


def _markdown(text: str) -> str:
    return re.sub(
        r"[\\`*\[\]<>|~$]|(?<![a-z0-9])_|_(?![a-z0-9])|&(?! )|^[#+-](?=\s)", r"\\\g<0>", text
    )


def as_markdown(grids: Sequence[Grid]) -> str:
    blocks: list[str] = []
    for grid in (grid.mapped(_markdown) for grid in grids):
        rule = ["---:" if grid.aligns_right(k) else "---" for k in range(len(grid.header))]
        table = "\n".join(f"| {' | '.join(row)} |" for row in (grid.header, rule, *grid.rows))
        notes = "\n".join(f"- {note}" for note in grid.notes)
        blocks += filter(None, (grid.title and f"**{grid.title.strip()}**", table, notes))
    return "\n\n".join(blocks) + "\n"


_LATEX = str.maketrans(
    {c: f"\\{c}" for c in "&%$#_{}"}
    | {c: f"{{{c}}}" for c in "[]*!"}
    | {c: f"${c}$" for c in "<>|"}
    | {"`": r"\textasciigrave{}", "'": r"\textquotesingle{}", '"': r"{\ttfamily\char34}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
)
_LATEX_PREAMBLE = (
    "% Needs \\usepackage{booktabs}.\n"
    r"\providecommand\boolcountdigits[1]"
    r"{\ifx#1\relax\else#1\allowbreak\expandafter\boolcountdigits\fi}"
)
_LIGATURE = re.compile(r"([-,])(?=\1)")
"""TeX joins two hyphens into a dash, and two commas into a quotation mark."""
_LATEX_ROWS, _LATEX_WIDTH = 36, 64


def _latex(text: str) -> str:
    """Long runs may break anywhere. They are found first, so that no escape is cut in two."""
    plain = text.encode("ascii", "replace").decode()
    pieces = re.split(f"([A-Za-z0-9]{{{_LATEX_WIDTH},}})", plain)
    return "".join(
        rf"\boolcountdigits {piece}\relax{{}}"
        if k % 2
        else _LIGATURE.sub(r"\1{}", piece.translate(_LATEX))
        for k, piece in enumerate(pieces)
    )


def as_latex(grids: Sequence[Grid]) -> str:
    """A fragment for \\input. A number too long for a cell follows its table, as a paragraph."""
    blocks = [_LATEX_PREAMBLE]
    for grid in grids:
        long: list[str] = []

        def fitted(cell: str, long: list[str] = long) -> str:
            if len(cell) < _LATEX_WIDTH:
                return cell
            long.append(f"({len(long) + 1}) {cell}")
            return f"see ({len(long)})"

        short = replace(
            grid,
            header=list(map(fitted, grid.header)),
            rows=[list(map(fitted, row)) for row in grid.rows],
        )
        if grid.title:
            blocks.append(
                rf"\medskip\noindent\textbf{{{_latex(printable(grid.title))}}}\nopagebreak"
            )
        for piece in (piece.mapped(_latex) for piece in short.pieces(_LATEX_WIDTH)):
            columns = "".join("lr"[piece.aligns_right(k)] for k in range(len(piece.header)))
            header, *rows = (" & ".join(row) + r" \\" for row in (piece.header, *piece.rows))
            for start in range(0, len(rows), _LATEX_ROWS):
                body = (r"\toprule", header, r"\midrule", *rows[start : start + _LATEX_ROWS])
                begin = rf"\smallskip\noindent\begin{{tabular}}{{{columns}}}"
                blocks.append("\n".join((begin, *body, r"\bottomrule", r"\end{tabular}")))
        blocks += (rf"{{\raggedright {_latex(printable(note))}\par}}" for note in long + grid.notes)
    return "\n\n".join(blocks) + "\n"


def as_html(grids: Sequence[Grid]) -> str:
    import html

    blocks = []
    for grid in (grid.mapped(html.escape) for grid in grids):
        header = "".join(f"<th>{cell}</th>" for cell in grid.header)
        cell = '<td style="overflow-wrap:anywhere">{}</td>'.format
        rows = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in grid.rows)
        blocks.append(f"<table><caption>{grid.title}</caption><tr>{header}</tr>{rows}</table>")
        blocks += (f"<p>{note}</p>" for note in grid.notes)
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'
