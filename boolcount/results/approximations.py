"""An estimate of a count, and its JSON form. No field of it is a whole number that could pass for
the count."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from boolcount.messages.digits import to_digits
from boolcount.results.answers import Value, case_name, let_json, notebook_view


def scientific(number: Decimal) -> str:
    """As in 2.860e41, with all the digits that it has."""
    return f"{number:e}".replace("+", "") if number else "0e0"


@dataclass(frozen=True, kw_only=True)
class Interval:
    """An estimate with its 95% interval. All three are None if no run found a function."""

    estimate: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    reliable: bool = False

    def to_json(self) -> dict[str, Any]:
        """As `--format json` prints it.

        >>> import boolcount as bc
        >>> bc.approximate("monotone", 3, by="weight").distribution[0][1].to_json()["high"]
        '1.00001e0'
        """
        numbers = {name: getattr(self, name) for name in ("estimate", "low", "high")}
        written = {name: None if x is None else scientific(x) for name, x in numbers.items()}
        return {**written, "reliable": self.reliable}

    def __str__(self) -> str:
        if self.estimate is None:
            return "no estimate"
        estimate, low, high, _ = Interval.to_json(self).values()
        return f"about {estimate} (95%: {low} to {high}{'' if self.reliable else '; not reliable'})"


@dataclass(frozen=True, kw_only=True)
class Part:
    """One term of Burnside's sum, or of a reduction: the functions that a symmetry fixes."""

    property: str
    n: int
    symmetry: str
    factor: Fraction
    kind: str
    """'exact', 'estimated' or 'bounded'."""
    size: Decimal
    """With the factor; an upper bound if the term is bounded."""
    runs: int

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "factor": to_digits(self.factor), "size": scientific(self.size)}


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """The same method on the main term, at a smaller n where the count is known."""

    n: int
    count: int
    estimate: Decimal
    holds: bool

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "count": to_digits(self.count), "estimate": scientific(self.estimate)}


@dataclass(frozen=True, kw_only=True, repr=False)
class Approximation(Interval):
    """What `approximate` found at one n. If it is not `reliable`, `reasons` says why."""

    property: str
    n: int
    up_to: str
    method: str
    """The sampler of the main term: 'redrawing' or 'thinning'."""
    seed: int
    runs: int
    seconds: float
    error: float | None = None
    """The half-width of the interval, as a part of the estimate."""
    reasons: tuple[str, ...] = ()
    via: tuple[str, ...] = ()
    terms: tuple[Part, ...] = ()
    calibration: Calibration | None = None
    by: str | None = None
    distribution: tuple[tuple[Value, Interval], ...] = ()
    """For each value that a run has met. One that is missing may still have members."""
    notes: tuple[str, ...] = ()
    let: Mapping[str, int] | None = field(default=None, hash=False)

    def to_json(self) -> dict[str, Any]:
        """As `--format json` prints it.

        >>> import boolcount as bc
        >>> bc.approximate("bent", 3).to_json()["estimate"] is None
        True
        """
        values = [{"value": to_digits(value), **x.to_json()} for value, x in self.distribution]
        return {
            "property": self.property,
            "n": self.n,
            **let_json(self.let),
            "up_to": self.up_to,
            **super().to_json(),
            "reasons": list(self.reasons),
            "error": self.error and float(f"{self.error:.3g}"),
            "method": self.method,
            "seed": self.seed,
            "runs": self.runs,
            "seconds": round(self.seconds, 3),
            "via": list(self.via),
            "terms": [term.to_json() for term in self.terms],
            "calibration": self.calibration and self.calibration.to_json(),
            **({"by": self.by, "distribution": values} if self.by else {}),
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        asked = f"{self.property}, {case_name(self.n, self.let)}, up to {self.up_to}"
        return f"<Approximation {asked}: {self}>"

    def _repr_html_(self) -> str | None:
        return notebook_view(self)
