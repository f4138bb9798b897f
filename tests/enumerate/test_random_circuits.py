"""The engines on tangled circuits, in which a few nodes feed many gates. Formulas seldom give one
cell to a gate by two routes, so these are built directly, and simulated on every table."""

import random
from functools import cache
from itertools import permutations

import numpy as np
import pytest

from boolcount.audit.verdicts import accepts
from boolcount.enumerate.lift.job import LiftJob
from boolcount.enumerate.lift.strategy import Subject, strategies
from boolcount.enumerate.population import classes, compiler
from boolcount.enumerate.population.classes import ORDERS, Question
from boolcount.enumerate.population.job import PopulationJob, Strategy
from boolcount.enumerate.population.symmetries import symmetries_of
from boolcount.enumerate.split_join.job import EnumJob
from boolcount.models.constraints.circuit import FIRST_CELL, Builder
from boolcount.models.constraints.clauses import Constraint, by_width, gathered
from boolcount.models.constraints.problem import fixed_by
from boolcount.models.grounding.to_clauses import _lifted
from boolcount.models.symmetry.detection import group_of
from boolcount.models.symmetry.groups import conjugacy_classes, identity


def tangled(rng, cells):
    builder = Builder(cells, flatten=rng.random() < 0.7)
    nodes = rng.sample(range(FIRST_CELL, FIRST_CELL + cells), rng.randint(2, min(cells, 6)))

    def some(count):
        return [rng.choice([-1, 1]) * node for node in rng.sample(nodes, min(count, len(nodes)))]

    for _ in range(rng.randint(0, 6)):
        kind, inputs = rng.randrange(3), some(rng.randint(2, 5))
        if kind == 0:
            nodes.append(builder.all(inputs))
        elif kind == 1:
            nodes.append(builder.xor(*inputs[:2]))
        else:
            low = rng.randint(-1, 3)
            terms = [(rng.choice([1, 1, 2, 3, -1]), x) for x in inputs]
            nodes.append(builder.between(terms, low, rng.choice([None, low, low + 2])))
    last = rng.choice([-1, 1]) * nodes[-1]
    root = rng.choice([builder.any, builder.all])([last, *some(rng.randint(0, 2))])
    return builder.finish(builder.xor(root, *some(1)) if rng.random() < 0.3 else root)


def random_constraint(rng, n):
    """It holds together with its images under a group: that of some exchanges and negations."""
    cube, exchanged = np.arange(2**n).reshape((2,) * n), rng.choice([0, n - 1, n])
    orders = [(*axes, *range(exchanged, n)) for axes in permutations(range(exchanged))]
    signs = rng.choice([[0], [0], [0, 1], range(2**n if n < 4 else 1)])
    renamings = [cube.transpose(axes).ravel() ^ sign for axes in orders for sign in signs]
    circuit, builder = tangled(rng, 2**n), Builder(2**n)
    root = builder.all([builder.embed(circuit, (r + FIRST_CELL).tolist()) for r in renamings])
    lifted, rest = _lifted(builder.finish(root))
    blocks = list(lifted)
    for _ in range(rng.choice([0, 0, 1, 4])):
        literals = np.array(rng.choices(range(2 * 2**n), k=rng.randint(1, 6)))
        images = [2 * renaming[literals >> 1] + literals % 2 for renaming in renamings]
        blocks += by_width(np.array(images, np.int16))
    return Constraint(gathered(blocks), rest)


@cache
def all_tables(n):
    return (np.arange(2**2**n) >> np.arange(2**n)[:, None] & 1).astype(bool)


def by_simulation(constraint, move, n):
    tables = all_tables(n)
    tables = tables[:, (tables[move.point_images()] ^ move.flips_output == tables).all(axis=0)]
    if not tables.size:
        return [0] * (2**n + 1)
    members = tables[:, accepts(constraint.as_circuit(), tables)]
    return np.bincount(members.sum(axis=0), minlength=2**n + 1).tolist()


def population_job(constraint, move, n, rng):
    question = Question(constraint, symmetries_of(constraint), identity(n), True).fixed_by(move)
    stages = len(question.route(order := rng.choice(ORDERS)).stages)
    return PopulationJob(question, Strategy(order, rng.randint(0, stages), rng.choice([1, 16])))


def lift_job(constraint, move, n, rng):
    subject = Subject(constraint, group_of(constraint))
    subject = subject if move.is_identity else subject.fixed_by(move)
    return LiftJob(subject, rng.choice(strategies(n)), True)


def enum_job(constraint, move, n, rng):
    return EnumJob(fixed_by(constraint.as_circuit(), move, True, False))


@pytest.mark.long
@pytest.mark.parametrize("job_for", [population_job, lift_job, enum_job])
@pytest.mark.parametrize(
    "seeds", [range(200), pytest.param(range(200, 3000), marks=pytest.mark.long)]
)
def test_tangled_circuits(runner, monkeypatch, job_for, seeds):
    def count(job):
        units, prepared = job.prepare()
        return [
            sum(each) for each in zip(*(job.run(prepared, k) for k in range(units)), strict=True)
        ]

    monkeypatch.setattr(classes, "_FIRST_STAGE", 1)
    for seed in seeds:
        rng = random.Random(seed)
        n = rng.choice([2, 3, 3, 3, 4])
        constraint = random_constraint(rng, n)
        move, _ = rng.choice(list(conjugacy_classes(rng.choice(["none", "none", "npn"]), n)))
        monkeypatch.setattr(compiler, "_EARLY_PER_CELL", rng.choice([0, 4, 10**6]))
        found = runner.supervise(lambda: count(job_for(constraint, move, n, rng)))  # noqa: B023
        expected = by_simulation(constraint, move, n)
        if move.flips_output:  # no count by weight is made under such a group
            found, expected = sum(found), sum(expected)
        assert found == expected, seed
