"""One entry of the PTX as it is being translated: its registers and variables, and how operands are read and set."""

import itertools
import re
from typing import NamedTuple

from tests.ptx.translator.syntax import UnknownPtxError, c_type, is_float, width

#: The bytes of shared memory that a block may declare.
SHARED_BYTES = 48 * 1024
SPECIAL_REGISTERS = {
    "%tid.x": "thread",
    "%ntid.x": "THREADS",
    "%ctaid.x": "block",
    "%nctaid.x": "blocks",
    "%laneid": "(thread % LANES)",
}


class Variable(NamedTuple):
    """An array in shared or local memory."""

    alignment: int
    size: int


class Entry:
    def __init__(self, name, shared):
        """`shared` holds the variables that the module has declared outside its entries."""
        self.name = name
        self.parameters = []
        self.shared = dict(shared)
        self.local = {}
        self.shared_bytes = 0
        self.has_barriers = False
        self.has_constant_loads = False
        #: The line of the PTX that is being translated, and the C++ so far.
        self.line = 0
        self.body = []
        #: The C++ type of each variable that stands for a register.
        self.registers = {}
        #: The open scopes, outermost first: a number, and the C++ type of each register or range such as ``%r<>``.
        self.scopes = []
        self._scope_numbers = itertools.count()
        self._shared_offsets = {}

    def open_scope(self):
        self.scopes.append((next(self._scope_numbers), {}))

    def close_scope(self):
        self.scopes.pop()

    def declare_register(self, name, kind):
        """A register holds bits, whatever its kind. The name may be that of a range, such as ``%r<9>``."""
        _, declared = self.scopes[-1]
        declared[re.sub(r"<\d+>", "<>", name)] = "bool" if kind == "pred" else f"u{width(kind)}"

    def read(self, operand, kind):
        """Return an expression for the operand as a value of that kind. A wider register is cut down, as in PTX."""
        bits = self.bits(operand)
        return f"as_{kind}({bits})" if is_float(kind) else f"(({c_type(kind)}){bits})"

    def write(self, operand, kind, value):
        """Return a statement that sets a register. A wider one is filled with the sign, and ``_`` discards."""
        converted = f"({c_type(kind)})({value})"
        if operand == "_":
            return f"(void){converted};"
        bits = f"bits_of({converted})" if is_float(kind) else converted
        return f"{self._register(operand)} = {bits};"

    def bits(self, operand):
        """Return an expression for the bits of a register or a constant, or for the address of a variable."""
        if operand in SPECIAL_REGISTERS:
            return SPECIAL_REGISTERS[operand]
        if operand.startswith("!"):
            return f"!{self._register(operand[1:])}"
        if re.fullmatch(r"0[df][0-9A-F]+", operand):
            return f"0x{operand[2:]}ull"
        if re.fullmatch(r"-?(0|[1-9]\d*|0x[0-9A-Fa-f]+)U?", operand):
            return f"{int(operand.rstrip('U'), 0) % 2**64}ull"
        if operand in self.local:
            return f"(u64){operand}"
        if operand in self.shared:
            return f"(WINDOW_START + {self._shared_offset(operand)})"
        return self._register(operand)

    def _register(self, name):
        for number, declared in reversed(self.scopes):
            if held := declared.get(name) or declared.get(re.sub(r"\d+$", "<>", name)):
                variable = f"{name.replace('%', 'r_')}_{number}"
                self.registers[variable] = held
                return variable
        raise UnknownPtxError(f"unknown operand {name}")

    def _shared_offset(self, name):
        """A variable gets its place at its first use, since an entry has only those that it uses."""
        if name not in self._shared_offsets:
            alignment, size = self.shared[name]
            start = -(-self.shared_bytes // alignment) * alignment
            self._shared_offsets[name] = start
            self.shared_bytes = start + size
            if self.shared_bytes > SHARED_BYTES:
                raise UnknownPtxError("more shared memory than a block has")
        return self._shared_offsets[name]
