"""The cheapest job for each system. Checkpoints hold the jobs that this choice leads to."""

from __future__ import annotations

from collections.abc import Iterator

from boolcount.errors import OutOfReachError
from boolcount.fourier.characters import CharacterJob
from boolcount.fourier.codes import CodeJob
from boolcount.fourier.conditions import System, as_systems
from boolcount.fourier.congruences import as_congruences
from boolcount.fourier.orbits import bases
from boolcount.models.constraints.clauses import Constraint
from boolcount.models.constraints.space import Space
from boolcount.models.symmetry.groups import Move
from boolcount.work.context import stop_if_asked

FourierJob = CharacterJob | CodeJob

_MOST_ROWS = 20  # modulo 3 that is 3.5e9 characters, and hardly any system has so small a modulus
_QUICK_SECONDS = 0.005  # it takes about as long to look for a cheaper job
_LONGEST_SECONDS = 1e10  # three centuries


def _jobs(system: System, space: Space, by_weight: bool, above: int = 1) -> Iterator[FourierJob]:
    for congruences in as_congruences(system, space, by_weight, above):
        stop_if_asked()
        if congruences.modulus == 2 or not congruences.points:
            yield CodeJob(congruences)
        else:
            yield from (CharacterJob(x) for x in bases(congruences) if len(x.rows) <= _MOST_ROWS)


def _cheapest(jobs: Iterator[FourierJob]) -> FourierJob:
    best, seconds = None, _LONGEST_SECONDS
    for job in jobs:
        if job.seconds < seconds:
            best, seconds = job, job.seconds
        if seconds < _QUICK_SECONDS:
            break
    if not best:
        raise OutOfReachError("its equations have too many characters to add up")
    return best


def signed_jobs(
    whole: Space, core: Constraint, symmetry: Move, by_weight: bool, is_recount: bool = False
) -> list[tuple[int, FourierJob]]:
    """The solutions that the symmetry fixes, as jobs with a factor for each, the longest first.
    A recount takes a larger modulus for each."""
    if not (space := whole.fixed_by(symmetry)):
        return []
    found = []
    for system, times in as_systems(core, space).items():
        job = _cheapest(_jobs(system, space, by_weight))
        if is_recount:
            job = _cheapest(_jobs(system, space, by_weight, above=job.modulus))
        found.append((times, job))
    return sorted(found, key=lambda pair: -pair[1].seconds)
