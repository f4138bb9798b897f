"""The greatest or least value of a number, and its JSON form."""

from __future__ import annotations

import builtins
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from boolcount.messages.digits import to_digits
from boolcount.models.truth_table import TruthTable
from boolcount.results.answers import Audit, Comparison, Value, case_name, let_json, notebook_view

UNFINISHED = "unfinished"


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimum:
    """What `maximize` or `minimize` found at one n.

    `status` is 'agree' if both solvers proved the bound, 'unconfirmed' if only one did,
    'unfinished' if neither did, and 'disagree' if any two checks are at odds.
    """

    goal: str
    """'maximize' or 'minimize'."""
    number: str
    property: str
    n: int
    status: str
    value: Value | None = None
    """None if it is not known, or if no function has the property."""
    witness: TruthTable | None = None
    """The best function found. The reference has confirmed its property and its value."""
    lower: Value | None = None
    upper: Value | None = None
    """The bounds of an unfinished search. The witness attains one of them, if there is one."""
    held: tuple[str, ...] = ()
    """'cpsat' and 'sat' if they proved the bound, and 'reference' if it confirmed a witness."""
    shared: tuple[str, ...] = ()
    audit: Audit | None = None
    seconds: float = 0.0
    notes: tuple[str, ...] = ()
    let: Mapping[str, int] | None = field(default=None, hash=False)
    against: Comparison | None = None
    """With what a claim expects."""

    @builtins.property
    def verdict(self) -> str:
        """The status, unless a claim expects another value: then 'mismatch'."""
        return "mismatch" if self.against and self.against.mismatches else self.status

    @builtins.property
    def ok(self) -> bool:
        return self.verdict == "agree"

    def to_json(self) -> dict[str, Any]:
        """As `--format json` prints it.

        >>> import boolcount as bc
        >>> bc.maximize("weight", "antichain", 2).to_json()["witness"]
        '0110'
        """
        numbers = ("lower", "upper") if self.status == UNFINISHED else ("value",)
        values = {name: getattr(self, name) for name in numbers}
        return {
            "goal": self.goal,
            "number": self.number,
            "property": self.property,
            "n": self.n,
            **let_json(self.let),
            **{name: None if x is None else to_digits(x) for name, x in values.items()},
            "witness": self.witness and self.witness.bits,
            "status": self.status,
            "held": list(self.held),
            "shared": list(self.shared),
            "audit": self.audit and self.audit.to_json(),
            "seconds": round(self.seconds, 3),
            "notes": list(self.notes),
            **({"against": self.against.to_json()} if self.against else {}),
        }

    def __str__(self) -> str:
        """The value, or what is known of it."""
        if self.status == UNFINISHED:
            bounds = (("at least", self.lower), ("at most", self.upper))
            return " and ".join(f"{words} {to_digits(x)}" for words, x in bounds if x is not None)
        if self.value is None:
            return "?" if self.status == "disagree" else "none"
        return to_digits(self.value)

    def __repr__(self) -> str:
        asked = f"{self.number} for {self.property}, {case_name(self.n, self.let)}"
        return f"<Optimum of {asked}: {self} ({self.status})>"

    def _repr_html_(self) -> str | None:
        return notebook_view(self)
