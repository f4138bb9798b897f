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
    """The properties of a `--define` file, by name."""
    from boolcount.models.language.definitions import read_definitions

    found = read_definitions(read_text(path, 4 * limits.DEFINITIONS_LENGTH), file_name(path))
    return {name: Property(Node("named", TRUTH, [body], name)) for name, body in found.items()}


def correlation_immune(k: int) -> Property:
    """Independent of any k of its variables."""
    return with_parameter("correlation_immune", whole(k, "k"))


def resilient(k: int) -> Property:
    """Balanced, and correlation immune of order k."""
    return with_parameter("resilient", whole(k, "k"))


def properties() -> list[dict[str, Any]]:
    """The catalogue: each entry's name, kind, definition, preserving group and OEIS number."""
    return [
        {
            "name": entry.name + (f"({entry.parameter})" if entry.parameter else ""),
            "kind": "number" if entry.is_number else "property",
            "definition": entry.definition,
            "up_to": entry.group,
            "oeis": entry.oeis,
        }
        for entry in CATALOGUE.values()
    ]


def methods() -> list[dict[str, Any]]:
    """Each method's name, family, description and reach, and whether it is installed."""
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
