"""Making properties, and asking what is built in."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from boolcount._api.arguments import (
    nodes_of,
    whole,
)
from boolcount._methods import METHODS
from boolcount._quoting import FilePath, file_name
from boolcount.errors import InputError
from boolcount.formats.text import read_text
from boolcount.models import limits
from boolcount.models.catalogue import CATALOGUE
from boolcount.models.language.reading import read_property
from boolcount.models.property import Property, with_parameter
from boolcount.models.syntax import TRUTH, Node


def parse(text: str, definitions: Mapping[str, Property | str] | None = None) -> Property:
    """Read a property, which may use the named definitions.

    >>> import boolcount as bc
    >>> print(bc.parse("∀x: f(x) → small", {"small": "weight <= 2"}))
    forall x: f(x) -> small
    """
    if not isinstance(text, str):
        raise InputError("expected the text of a property")
    return Property(read_property(text, nodes_of(definitions)))


def load_definitions(path: FilePath) -> dict[str, Property]:
    """The properties of a `--define` file, by name.

    >>> import boolcount as bc
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mine.def")
    ...     _ = path.write_text("light := weight <= 1")
    ...     bc.count(bc.load_definitions(path)["light"], 3)
    9
    """
    from boolcount.models.language.definitions import read_definitions

    found = read_definitions(read_text(path, 4 * limits.DEFINITIONS_LENGTH), file_name(path))
    return {name: Property(Node("named", TRUTH, [body], name)) for name, body in found.items()}


def correlation_immune(k: int) -> Property:
    """Independent of any k of its variables.

    >>> import boolcount as bc
    >>> bc.count(bc.correlation_immune(1), 3)
    18
    """
    return with_parameter("correlation_immune", whole(k, "k"))


def resilient(k: int) -> Property:
    """Balanced, and correlation immune of order k.

    >>> import boolcount as bc
    >>> [f.to_anf() for f in bc.functions(bc.resilient(2), 3)]
    ['x1 ^ x2 ^ x3', '1 ^ x1 ^ x2 ^ x3']
    """
    return with_parameter("resilient", whole(k, "k"))


def properties() -> list[dict[str, Any]]:
    """The catalogue: each entry's name, kind, definition, preserving group and OEIS number.

    >>> import boolcount as bc
    >>> [entry["name"] for entry in bc.properties() if entry["oeis"] == "A000372"]
    ['monotone', 'antitone']
    """
    return [
        {
            "name": entry.name + (f"({entry.parameter})" if entry.parameter else ""),
            "kind": "number" if entry.is_number else "property",
            "definition": entry.definition,
            "up_to": entry.group,
            "oeis": entry.oeis,
            "affine": entry.is_affine,
        }
        for entry in CATALOGUE.values()
    ]


def methods() -> list[dict[str, Any]]:
    """Each method's name, family, description and reach, and whether it is installed.

    >>> import boolcount as bc
    >>> [method["name"] for method in bc.methods() if method["family"] == "enumerator"]
    ['enum', 'concat']
    """
    return [
        {
            "name": method.name,
            "family": method.family,
            "installed": method.installed,
            "description": method.summary,
            "reach": method.reach,
        }
        for method in METHODS.values()
    ]
