"""GML: nested lists of keys and values.

NetworkX's reader refuses repeated edges and labels, which published files have.
"""

import html
import re

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable
from gpunbt.io._limits import check_depth
from gpunbt.io._options import ReadOptions
from gpunbt.io.formats._records import Records

SIGNATURE = re.compile(
    r'(?:.*+\n){0,100}?(?:[ \t]*+\w++[ \t]++(?:"[^"\n]*+"|[\d.]++))*+[ \t]*+graph\s*+\[', re.IGNORECASE
)
_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')


def read(text: str, options: ReadOptions) -> EdgeTable:
    records = Records(options)
    path: list[str] = []
    fields: dict[str, str] = {}
    key, position = None, 0
    try:
        for match in _TOKEN.finditer(text):
            token, position = match[0], match.start()
            if token[0] == "#":
                continue
            if key is None and token == "]" and path:
                if path == ["graph", "node"]:
                    records.add_node(fields.get("id"), fields.get("label", fields.get("name")))
                elif path == ["graph", "edge"]:
                    records.add_edge(fields.get("source"), fields.get("target"), fields)
                path.pop()
            elif key is None:
                if not (token[0].isalpha() or token[0] == "_"):
                    raise InputError(f"expected a key, got {shown(token)}")
                key = token.lower()
            else:
                if token == "]":
                    raise InputError(f"{shown(key)} has no value")
                if token == "[":
                    path.append(key)
                    check_depth(len(path))
                    if path == ["graph"]:
                        records.begin_graph()
                    if len(path) == 2:
                        fields = {}
                elif len(path) == 2:
                    fields.setdefault(key, _unquoted(token))
                elif path == ["graph"] and key == "directed":
                    records.directed = _unquoted(token).lower() in ("1", "true")
                key = None
        if path or key is not None:
            raise InputError("the file ends inside a list; it is cut short")
    except InputError as error:
        raise InputError(f"line {text.count(chr(10), 0, position) + 1}: {error}") from None
    return records.table("GML")


def _unquoted(token: str) -> str:
    if token[0] != '"':
        return token
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), token[1:-1])
