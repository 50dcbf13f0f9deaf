"""Translating PTX into C++, instruction by instruction.

Each entry becomes a function that one thread runs, each register a variable of as many bits, and each branch a
``goto``. Loads, stores and barriers stay where NVIDIA's compiler put them, which is the point. An instruction,
modifier, operand or directive that is not known here raises `UnknownPtxError`, so none is skipped.

A new instruction gets a rule in ``arithmetic.py``, ``conversions.py``, ``memory.py`` or ``control.py``, and a case in
``tests/ptx/test_instructions.py``.
"""

from tests.ptx.translator.module import translate
from tests.ptx.translator.syntax import UnknownPtxError

__all__ = ["UnknownPtxError", "translate"]
