"""The elements and numbers of a layout that is written in XML."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from cupola.errors import FileError
from cupola.files.layouts.reading import parsed_number


def xml_root(path: Path, text: str) -> Element:
    """The whole tree, with no namespaces in its tags."""
    # The text is decoded already, whatever the declaration says. Lines keep their numbers.
    body = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)
    try:
        root: Element = fromstring(body)
    except ParseError as error:
        raise FileError(path, f"is not valid XML: {error}") from error
    except (DefusedXmlException, UnicodeError) as error:
        raise FileError(path, "declares XML entities, or holds what is not text") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def xml_number(
    path: Path, where: str, element: Element, key: str, default: float | None = None
) -> float:
    """An attribute's value. With no `default`, it must be there."""
    if (text := element.get(key)) is not None:
        return parsed_number(path, f"{where}: {key}", text)
    if default is None:
        raise FileError(path, f"{where} has no {key}")
    return default


def xml_flag(path: Path, where: str, element: Element, key: str, default: bool = False) -> bool:
    text = element.get(key, str(default)).strip().lower()
    if text not in ("0", "1", "false", "true"):
        raise FileError(path, f'{where}: {key} is "{text[:40]}", not 0 or 1')
    return text in ("1", "true")
