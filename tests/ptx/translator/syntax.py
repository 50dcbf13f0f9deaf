"""The words of PTX: its statements, operands and types. A type is called a kind, and is spelt as in PTX."""

import re

INTEGER = "[su](?:16|32|64)"
BITS = "b(?:16|32|64)"
ANY = "[bsu](?:8|16|32|64)|f32|f64"


class UnknownPtxError(Exception):
    """The PTX has something that the translator does not model."""


def statements(ptx):
    """Yield each statement, label or brace of a scope, with single spaces, after the number of its line."""
    for number, line in enumerate(ptx.splitlines(), 1):
        code = line.partition("//")[0]
        for piece in re.findall(r"[{}]|[^\s{};][^;]*;?", code):
            yield number, " ".join(piece.split())


def split_operands(text):
    """Return the pieces between the commas that are outside braces."""
    return [operand.strip() for operand in re.findall(r"\s*(\{[^}]*\}|[^,]+)", text)]


def elements(operand):
    """Return the elements of a vector ``{a, b}``, or a scalar alone."""
    return [element.strip() for element in operand.strip("{}").split(",")]


def width(kind):
    """Return the number of bits in a kind."""
    return int(kind[1:])


def is_float(kind):
    return kind.startswith("f")


def as_bits(kind):
    """Return the kind in which to copy a value. A float is copied as an integer, so that a NaN keeps its bits."""
    return f"u{width(kind)}" if is_float(kind) else kind


def c_type(kind):
    """Return the name that ``runtime/arithmetic.h`` has for a kind."""
    return "bool" if kind == "pred" else kind.replace("b", "u")
