import pytest

import boolcount as bc
from boolcount.models import limits


@bc.define
def horn(f):
    return bc.all_of((f[x] & f[y]).implies(f[x & y]) for x in f.points for y in f.points)


@bc.define
def monotone(f):
    return bc.all_of(f[x] <= f[y] for x in f.points for y in f.points if x <= y)


@bc.define
def immune(f):
    return bc.all_of(
        2 * bc.count_of(f[x] & x[i] for x in f.points) == sum(f[x] for x in f.points)
        for i in f.vars
    )


@bc.define
def self_dual(f):
    return ~bc.any_of(f[x].iff(f[~x]) for x in f.points)


@pytest.mark.parametrize("method", ["brute", "enum", "sat"])
@pytest.mark.parametrize(
    ("prop", "expected"),
    [
        (horn, 122),
        (monotone, 20),
        (immune, 18),
        (self_dual & monotone, 4),
        (bc.unate & ~bc.monotone, 104 - 20),
        ((bc.weight <= 1) | "weight == 8", 10),
        (bc.resilient(1) ^ bc.correlation_immune(1), 18 - 8),
        (8 - bc.weight == bc.weight, 70),
        (bc.monotone == "unate", 20 + 256 - 104),
        (bc.define(lambda f: bc.all_of(f[x] == ~(x[1] & x[2]) for x in f.points)), 1),
        (bc.define(lambda f: bc.all_of(~(x <= f.e(1)) | f[x] for x in f.points)), 64),
    ],
)
def test_python_properties(by, method, prop, expected):
    assert by(method, prop, 3).count == expected


def test_the_symmetry_of_a_python_property_is_proved_not_assumed():
    assert bc.count(horn, 3, up_to="perm") == 38
    with pytest.raises(bc.NotInvariantError):
        bc.count(bc.define(lambda f: f[f.e(1)]), 3, up_to="perm")


@pytest.mark.parametrize(
    "body",
    [
        lambda f: f[0] and f[1],
        lambda f: not f[0],
        lambda f: all(f[x] for x in f.points),
        lambda f: 1 <= f.weight <= 2,
    ],
)
def test_pythons_own_logic_is_refused_with_advice(body):
    with pytest.raises(bc.BoolcountError, match=r"write a & b.*all_of"):
        bc.count(bc.define(body), 2)


@pytest.mark.parametrize(
    "body", [lambda f: None, lambda f: f[-1], lambda f: f[f.e(0)], lambda f: f.weight]
)
def test_mistakes_in_a_definition(body):
    with pytest.raises(bc.InputError):
        bc.count(bc.define(body), 2)


def test_a_definition_is_run_afresh_for_each_count():
    allowed = [0]
    prop = bc.define(lambda f: f.weight == allowed[0])
    assert bc.count(prop, 2) == 1
    allowed[0] = 2
    assert bc.count(prop, 2) == 6


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: bc.weight == "2",
        lambda: bc.weight != 2.5,
        lambda: bc.monotone == "1",
        lambda: bc.monotone == -2,
        lambda: bc.balanced & bc.weight <= 3,
        lambda: bc.parse(5),
        lambda: bc.count("all", -(10**5000)),
        lambda: bc.count("all", 2.0),
        lambda: bc.count("all", 2, timeout=10**400),
        lambda: bc.count("all", 2, checkpoint=5),
        lambda: bc.verify("all", 2, methods=5),
        lambda: bc.dimacs("a\0b"),
    ],
)
def test_wrong_types_are_errors_and_never_constants(mistake):
    with pytest.raises(bc.InputError):
        mistake()


@pytest.mark.parametrize("gather", [bc.all_of, bc.any_of, bc.count_of])
def test_no_constraint_is_dropped_past_the_size_limit(gather):
    def prop(f):
        always = bc.any_of([f[0], ~f[0]] * 100)
        filler = ~always | ~always if gather is bc.any_of else always & always
        return gather([filler] * 6000 + [f[f.ones]]) >= 1

    with pytest.raises(bc.InputError, match="limited to 5000000 parts"):
        bc.count(bc.define(prop), 2)


@pytest.mark.long
@pytest.mark.parametrize("gather", [bc.all_of, bc.any_of])
def test_around_the_size_limit_the_last_constraint_counts_or_all_are_refused(monkeypatch, gather):
    def prop(f):
        always = f[0] | ~f[0]
        filler = always & always if gather is bc.all_of else ~always | ~always
        return gather([filler] * 20 + [f[f.ones]])

    outcomes = set()
    for limit in range(200, 330):
        monkeypatch.setattr(limits, "PYTHON_NODES", limit)
        try:
            outcomes.add(bc.count(bc.define(prop), 2, method="brute"))
        except bc.InputError:
            outcomes.add("refused")
    assert outcomes == {8, "refused"}
