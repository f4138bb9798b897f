"""What a count or a check hands back, and its JSON form."""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import singledispatch
from typing import Any, NamedTuple

from boolcount.messages.digits import to_digits
from boolcount.models.truth_table import TruthTable
from boolcount.results.certificates import Certificate
from boolcount.results.evidence import EqualSums, Inequality

SCHEMA = 1
COMPUTED, DERIVED = "computed", "derived-from-published"
Value = int | Fraction
"""Of a number in the language."""
Key = Any
"""A Value; or in a joint distribution, a tuple with the value of each number."""
Distribution = tuple[tuple[Key, int], ...]
"""Each value with its count, in ascending order. No count is 0."""


@singledispatch
def notebook_view(record: object) -> str | None:
    """A record as HTML. formats/output.py registers the views; None makes Jupyter use the repr."""
    return None


def _digits(number: int | None) -> str | None:
    return None if number is None else to_digits(number)


def _present(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value}


def key_text(key: Key) -> str:
    return f"({', '.join(map(to_digits, key))})" if isinstance(key, tuple) else to_digits(key)


def let_json(let: Mapping[str, int] | None) -> dict[str, Any]:
    return _present(let={name: to_digits(value) for name, value in (let or {}).items()})


def case_name(n: int | None, let: Mapping[str, int] | None) -> str:
    return ", ".join([f"n={n}", *(f"{name}={to_digits(x)}" for name, x in (let or {}).items())])


class Confirmation(NamedTuple):
    """How far `verify` confirmed the count of one value."""

    value: Key
    status: str
    methods: tuple[str, ...]


def _by_value(
    confirmations: Iterable[Confirmation] = (), **fields: Distribution | None
) -> dict[str, Any]:
    more = {x.value: {"status": x.status, "methods": list(x.methods)} for x in confirmations}

    def entry(key: Key, count: int) -> dict[str, Any]:
        is_joint = isinstance(key, tuple)
        value = {"values": list(map(to_digits, key))} if is_joint else {"value": to_digits(key)}
        return {**value, "count": to_digits(count), **more.get(key, {})}

    return {name: [entry(*pair) for pair in x] for name, x in fields.items() if x is not None}


@dataclass(frozen=True, kw_only=True, repr=False)
class Run:
    """One method's part in a verification: its count, or why there is none."""

    method: str
    count: int | None = None
    weights: tuple[int, ...] | None = None
    seconds: float = 0.0
    via: tuple[str, ...] = ()
    """The reductions it leaned on."""
    skipped: str | None = None
    failed: bool = False
    """It started, and crashed or ran out of memory; `skipped` says which."""
    distribution: Distribution | None = None
    partial_distribution: Distribution = ()
    """The values that it counted, if others were left to other methods. It then has a `count` only
    if it counted the total too."""

    def to_json(self) -> dict[str, Any]:
        """As `--format json` prints it.

        >>> import boolcount as bc
        >>> bc.verify("unate", 2, methods="brute").runs[0].to_json()["count"]
        '14'
        """
        some = _by_value(partial_distribution=self.partial_distribution or None)
        if self.count is None:
            why = {"skipped": self.skipped, **_present(failed=self.failed)}
            return {"method": self.method, **why, **some}
        return {
            "method": self.method,
            "count": to_digits(self.count),
            "seconds": round(self.seconds, 3),
            "via": list(self.via),
            **_present(weights=list(map(to_digits, self.weights or ()))),
            **_by_value(distribution=self.distribution),
            **some,
        }

    def __repr__(self) -> str:
        return f"<Run {self.method}: {self.skipped or _digits(self.count) or 'some values'}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class Published:
    """A value from the literature. It is shown beside the runs, and is never one of them."""

    oeis: str
    count: int
    mismatch: bool = False

    def to_json(self) -> dict[str, Any]:
        return {
            "oeis": self.oeis,
            "count": to_digits(self.count),
            **_present(mismatch=self.mismatch),
        }

    def __repr__(self) -> str:
        return f"<Published {self.oeis}: {to_digits(self.count)}>"


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """How a result compares with the terms of a b-file, or with what a claim expects."""

    file: str
    compared: int
    mismatches: tuple[tuple[Key, Any], ...] = ()
    """The index and the file's value, for each term that differs. In a claim's distribution the
    index is a value of the number. An expected optimum may be a fraction, or None."""
    indexing: str | None = None
    """The file's index, such as 'n + 1' or 'n/2', if the terms match only under another one."""

    def to_json(self) -> dict[str, Any]:
        differing = [
            {"index": i if isinstance(i, int) else key_text(i), "count": _digits(value)}
            for i, value in self.mismatches
        ]
        return {
            "file": self.file,
            "compared": self.compared,
            "mismatches": differing,
            **_present(indexing=self.indexing),
        }


@dataclass(frozen=True, kw_only=True)
class Witness:
    """One function that two methods, or a shared step and the reference, count differently."""

    function: TruthTable
    counts: Mapping[str, int]
    """How many times each method, or the step, counts it."""
    holds: bool
    """What the property's plain definition says of it."""

    def to_json(self) -> dict[str, Any]:
        counts = {method: str(count) for method, count in self.counts.items()}
        return {"function": self.function.bits, "counts": counts, "holds": self.holds}

    def __str__(self) -> str:
        verbs = {0: "rejects it", 1: "accepts it"}
        views = [f"{m} {verbs.get(k, f'counts it {k} times')}" for m, k in self.counts.items()]
        return f"{self.function}: {', '.join(views)}; the plain definition {verbs[self.holds]}"


@dataclass(frozen=True, kw_only=True)
class Audit:
    """How the steps that methods share were held against the reference."""

    passed: tuple[str, ...]
    functions: int
    """How many were compared at the result's own n."""
    members: int
    """How many of those have the property."""
    small_n: tuple[int, ...]
    """The sizes at which the same text was compared with `brute`."""

    @staticmethod
    def of_all(audits: Sequence[Audit]) -> Audit:
        return Audit(
            passed=tuple(dict.fromkeys(name for audit in audits for name in audit.passed)),
            functions=sum(audit.functions for audit in audits),
            members=sum(audit.members for audit in audits),
            small_n=tuple(sorted({n for audit in audits for n in audit.small_n})),
        )

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "passed": list(self.passed), "small_n": list(self.small_n)}


@dataclass(frozen=True, kw_only=True)
class Spent:
    """The seconds of a verification, for all its methods. Audits and partial checks are `auditing`.
    Work on a spare core counts too, so the sum may pass the time that the whole took."""

    counting: float
    planning: float
    grounding: float
    auditing: float

    @staticmethod
    def of_all(parts: Iterable[Spent]) -> Spent:
        each = list(map(vars, parts))
        return Spent(**{name: sum(part[name] for part in each) for name in each[0]})

    def to_json(self) -> dict[str, Any]:
        return {name: round(seconds, 3) for name, seconds in vars(self).items()}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """One count. After verification it also has a `status` and the `runs` behind it.

    `count` is None if the methods disagree, and `n` is None for a DIMACS file.
    """

    property: str
    n: int | None
    up_to: str = "none"
    count: int | None
    method: str
    source: str = COMPUTED
    seconds: float = 0.0
    weights: tuple[int, ...] | None = None
    status: str | None = None
    runs: tuple[Run, ...] = ()
    checks: tuple[str, ...] = ()
    """The partial checks behind the status `checked`."""
    shared: tuple[str, ...] = ()
    """The steps that all the agreeing runs took, which their agreeing does not confirm."""
    audit: Audit | None = None
    published: Published | None = None
    against: Comparison | None = None
    witness: Witness | None = None
    projected: bool = False
    notes: tuple[str, ...] = ()
    certificate: Certificate | None = None
    by: Any = None
    """The text of the number whose values were counted separately, or a tuple of several."""
    distribution: Distribution | None = None
    partial_distribution: Distribution = ()
    """The values that were counted, if the run ended before it had a `distribution`."""
    spent: Spent | None = None
    missing: str | None = None
    """In a sentence: what keeps the status from `agree`, and what to do about it."""
    let: Mapping[str, int] | None = field(default=None, hash=False)
    """The value of each parameter."""
    confirmations: tuple[Confirmation, ...] = ()
    """From `verify`, for each value of the distribution."""

    @builtins.property
    def verdict(self) -> str | None:
        """The status, unless a published value or a b-file differs: then 'mismatch'."""
        differs = (self.published and self.published.mismatch) or (
            self.against and self.against.mismatches
        )
        return "mismatch" if differs and self.status != "disagree" else self.status

    @builtins.property
    def ok(self) -> bool:
        """Nothing speaks against the count, and verification, if asked for, succeeded."""
        return self.verdict in (None, "agree", "checked")

    def to_json(self) -> dict[str, Any]:
        """As `--format json` prints it.

        >>> import boolcount as bc
        >>> bc.sequence("unate", 2)[0].to_json()["count"]
        '14'
        """
        linked = {
            "audit": self.audit,
            "published": self.published,
            "against": self.against,
            "witness": self.witness,
            "certificate": self.certificate,
            "spent": self.spent,
        }
        return {
            "property": self.property,
            "n": self.n,
            **let_json(self.let),
            "up_to": self.up_to,
            "count": _digits(self.count),
            "method": self.method,
            "source": self.source,
            "seconds": round(self.seconds, 3),
            **_present(
                weights=list(map(to_digits, self.weights or ())),
                status=self.status,
                runs=[run.to_json() for run in self.runs],
                checks=list(self.checks),
                shared=list(self.shared),
                **{name: record and record.to_json() for name, record in linked.items()},
                projected=self.projected,
                notes=list(self.notes),
                by=list(self.by) if isinstance(self.by, tuple) else self.by,
                missing=self.missing,
            ),
            **_by_value(
                self.confirmations,
                distribution=self.distribution,
                partial_distribution=self.partial_distribution or None,
            ),
        }

    def __repr__(self) -> str:
        marks = ", ".join(filter(None, (self.method, self.source, self.verdict)))
        problem = f"{self.property}, {case_name(self.n, self.let)}, up to {self.up_to}"
        return f"<Result {problem}: {_digits(self.count)} ({marks})>"

    def _repr_html_(self) -> str | None:
        return notebook_view(self)


def counters(result: Result) -> list[str]:
    """The methods that counted it."""
    return [run.method for run in result.runs if run.count is not None] or [result.method]


def worst_status(results: Iterable[Result]) -> str | None:
    found = {result.status for result in results}
    return next((s for s in ("disagree", "unconfirmed", "checked", "agree") if s in found), None)


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The method that would count, and about how long it would take on two cores."""

    property: str
    n: int
    up_to: str
    method: str
    seconds: float | None
    """None if the method cannot tell."""
    sure: bool
    """False for a guess from a pilot run that saw too little of the work; it may be far off."""
    let: Mapping[str, int] | None = field(default=None, hash=False)

    def to_json(self) -> dict[str, Any]:
        """As `--format json` prints it.

        >>> import boolcount as bc
        >>> bc.estimate("balanced", 9).to_json()["method"]
        'formula'
        """
        return {name: x for name, x in vars(self).items() if name != "let"} | let_json(self.let)


@dataclass(frozen=True, kw_only=True)
class Skipped:
    """A cell of the table that is out of reach."""

    property: str
    n: int
    up_to: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Report:
    """What `check` found out about one function."""

    function: TruthTable
    properties: Mapping[str, bool]
    weight: int
    degree: int
    correlation_immunity: int
    """The highest k with correlation_immune(k), at most n."""
    directions: tuple[str, ...]
    """For x1, x2, ...: 'increasing', 'decreasing', 'binate' or 'ignored'."""
    sensitivity: int | None = None
    nonlinearity: int | None = None
    """These are None only in a report that the first release pickled."""
    inequality: Inequality | None = None
    """For a threshold function."""
    equal_sums: EqualSums | None = None
    """For any other."""
    form: str | None = None
    """The form in which the function was read."""
    name: str | None = None
    variables: tuple[str, ...] = ()
    """The names of x1, x2, ..., if the input has others."""
    dont_cares: int = 0
    """The points that the input leaves open."""
    skipped: tuple[str, ...] = ()
    """The definitions that are too large to try at this n."""
    numbers: Mapping[str, Value | tuple[Value, ...]] | None = None
    """The catalogue's other numbers, where they are quick; a tuple has one for each variable."""

    @property
    def essential(self) -> tuple[int, ...]:
        return tuple(i for i, way in enumerate(self.directions, 1) if way != "ignored")

    def to_json(self) -> dict[str, Any]:
        """As `--format json` prints it.

        >>> import boolcount as bc
        >>> bc.check("0110").to_json()["essential"]
        [1, 2]
        """
        return {
            "function": self.function.bits,
            "hex": self.function.to_hex(),
            "n": self.function.n,
            "weight": self.weight,
            "degree": self.degree,
            "correlation_immunity": self.correlation_immunity,
            "essential": list(self.essential),
            "directions": list(self.directions),
            "properties": dict(self.properties),
            "sensitivity": self.sensitivity,
            "nonlinearity": self.nonlinearity,
            "inequality": self.inequality and self.inequality.to_json(),
            "equal_sums": self.equal_sums and self.equal_sums.to_json(),
            **{
                name: list(map(str, value)) if isinstance(value, tuple) else value
                for name, value in (self.numbers or {}).items()
            },
            **_present(
                form=self.form,
                name=self.name,
                variables=list(self.variables),
                dont_cares=self.dont_cares,
                skipped=list(self.skipped),
            ),
        }

    def _repr_html_(self) -> str | None:
        return notebook_view(self)


@dataclass(frozen=True, kw_only=True)
class Implication:
    """Whether every function with the premise has the conclusion. True or false in an `if`."""

    premise: str
    conclusion: str
    n: int
    counterexample: TruthTable | None
    certificate: Certificate | None = None

    @property
    def holds(self) -> bool:
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.holds

    def to_json(self) -> dict[str, Any]:
        """As `--format json` prints it.

        >>> import boolcount as bc
        >>> bc.implies("unate", "monotone", 1).to_json()["counterexample"]
        '10'
        """
        return {
            "premise": self.premise,
            "conclusion": self.conclusion,
            "n": self.n,
            "holds": self.holds,
            "counterexample": self.counterexample and self.counterexample.bits,
            **_present(certificate=self.certificate and self.certificate.to_json()),
        }
