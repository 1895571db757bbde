"""The named definitions of an Open-PSA file, read safely."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from engine.base.errors import InvalidModel, TooLarge

MOST_XML_BYTES = 20_000_000

_CONTAINERS = ("define-fault-tree", "model-data")
_DESCRIPTIVE = ("label", "attributes")
_PLAIN_UNITS = (None, "hours", "hours-1", "float", "int", "demands")


@dataclass(frozen=True)
class Definitions:
    gates: dict[str, Element] = field(default_factory=dict)
    basic_events: dict[str, Element] = field(default_factory=dict)
    house_events: dict[str, Element] = field(default_factory=dict)
    parameters: dict[str, Element] = field(default_factory=dict)

    def add(self, element: Element) -> None:
        name = element.get("name", "")
        events = {
            "define-gate": self.gates,
            "define-basic-event": self.basic_events,
            "define-house-event": self.house_events,
        }
        tables = events if element.tag in events else {"define-parameter": self.parameters}
        if element.tag not in tables:
            raise unsupported(f"“{name}”" if name else "The file", element, "Only fault trees are read.")
        if not name.strip():
            raise InvalidModel(f"A “{element.tag}” has no name.")
        if any(name in table for table in tables.values()):
            raise InvalidModel(f"“{name}” is defined twice.")
        _check_unit(f"“{name}”", element)
        tables[element.tag][name] = element

    def resolve(self, where: str, expression: Element) -> Element:
        """The expression itself, or the one that a parameter stands for."""
        seen = set()
        _check_unit(where, expression)
        while expression.tag == "parameter":
            if (name := expression.get("name", "")) not in self.parameters:
                raise InvalidModel(f"{where} uses the parameter “{name}”, which is not defined.")
            if name in seen:
                raise InvalidModel(f"Parameter “{name}” is in a cycle: it depends on itself.")
            seen.add(name)
            expression = only_child(f"Parameter “{name}”", self.parameters[name])
            _check_unit(where, expression)
        return expression


def read_definitions(path: Path) -> Definitions:
    definitions = Definitions()
    for part in content(_root(path)):
        for element in content(part) if part.tag in _CONTAINERS else [part]:
            definitions.add(element)
    return definitions


def content(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in _DESCRIPTIVE]


def only_child(where: str, element: Element) -> Element:
    if len(children := content(element)) != 1:
        raise InvalidModel(f"{where} must hold one formula or value, not {len(children)}.")
    return children[0]


def unsupported(where: str, element: Element, advice: str) -> InvalidModel:
    return InvalidModel(f"{where} uses “{element.tag}”, which is not supported. {advice}")


def _check_unit(where: str, element: Element) -> None:
    if (unit := element.get("unit")) not in _PLAIN_UNITS:
        raise InvalidModel(f"{where} uses the unit “{unit}”, which is not supported. Convert it to hours.")


def _root(path: Path) -> Element:
    try:
        with path.open("rb") as stream:
            text = stream.read(MOST_XML_BYTES + 1)
        if len(text) > MOST_XML_BYTES:
            raise TooLarge(f"It is larger than the limit of {MOST_XML_BYTES // 10**6} MB.")
        root: Element = ElementTree.fromstring(text)
    except OSError as error:
        raise InvalidModel(f"It cannot be read: {error.strerror}.") from None
    except DefusedXmlException:
        raise InvalidModel("It declares XML entities, which are not read, for safety.") from None
    except (ParseError, LookupError, ValueError) as error:
        raise InvalidModel(f"It is not well-formed XML: {error}.") from None
    if root.tag != "opsa-mef":
        raise InvalidModel(f"It is not an Open-PSA file: it starts with “{root.tag}”, not “opsa-mef”.")
    return root
