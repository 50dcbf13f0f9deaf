"""A streaming walk over XML that expands no entities and fetches nothing."""

from collections.abc import Callable
from typing import Any
from xml.parsers import expat

from gpunbt._errors import InputError
from gpunbt.io._limits import check_depth
from gpunbt.io._text import chunks

#: Takes the names of the open elements, without namespace prefixes, and the attributes of the last.
Start = Callable[[list[str], dict[str, str]], None]


def walk(text: str, root: str, start: Start, characters: Callable[[list[str], str], None] | None = None) -> None:
    path: list[str] = []

    def begin(name: str, attributes: dict[str, str]) -> None:
        path.append(name.rpartition(":")[2].lower())
        check_depth(len(path))
        if path[0] != root:
            raise InputError(f"expected <{root}>, got <{name[:50]}>")
        start(path, attributes)

    def refuse_entity(*_: Any) -> None:
        raise InputError("it declares an XML entity, and gpunbt does not expand those")

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = begin
    parser.EndElementHandler = lambda _: path.pop()
    parser.EntityDeclHandler = refuse_entity
    if characters:
        parser.CharacterDataHandler = lambda data: characters(path, data)
    try:
        for chunk in chunks(text, len(text) - len(text.lstrip())):
            parser.Parse(chunk.encode(errors="replace"), False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(f"line {error.lineno}: damaged or cut short: {expat.ErrorString(error.code)}") from None
    except InputError as error:
        raise InputError(f"line {parser.CurrentLineNumber}: {error}") from None
