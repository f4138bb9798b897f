"""The public functions that make and check certificates."""

from __future__ import annotations

from functools import partial
from typing import Unpack

from boolcount._api.arguments import Supervision, query_for, supervised
from boolcount.messages.quoting import FilePath
from boolcount.models.python.property import Property
from boolcount.results.certificates import Certificate, Recheck


def certify(
    prop: Property | str, n: int, out: FilePath, **options: Unpack[Supervision]
) -> Certificate:
    """Write the property as OUT.cnf, and a proof of that CNF's count as OUT.scpog.

    >>> import boolcount as bc, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     bc.certify(bc.monotone, 4, f"{folder}/monotone").count
    168
    """
    from boolcount.commands import certifying
    from boolcount.formats.certificate import writing

    query = query_for(prop, n)
    with writing(out) as writer:
        return supervised(partial(certifying.of_property, query, writer), options, Supervision)


def recheck(stem: FilePath, **options: Unpack[Supervision]) -> Recheck:
    """Check STEM.cnf and STEM.scpog. It raises ProofError unless they prove a count.

    >>> import boolcount as bc, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = bc.certify(bc.monotone, 4, f"{folder}/monotone")
    ...     bc.recheck(f"{folder}/monotone")
    <Recheck monotone, n=4: 168>
    """
    from boolcount.commands import certifying

    return supervised(lambda _: certifying.recheck(stem), options, Supervision)
