"""Reading a module of PTX from top to bottom, and writing a C++ function and its launcher for each entry."""

import re

from tests.ptx.translator import arithmetic, control, conversions, memory
from tests.ptx.translator.entry import Entry, Variable
from tests.ptx.translator.syntax import UnknownPtxError, elements, split_operands, statements

RULES = (memory.RULES, arithmetic.RULES, conversions.RULES, control.RULES)

TARGET = re.compile(r"^\s*\.target (\w+)", re.MULTILINE)
ENTRY = re.compile(r"\.visible \.entry (\w+)\(")
VARIABLE = re.compile(r"\.(shared|local) \.align (\d+) \.[bsuf](8|16|32|64) (\w+)(?:\[(\d+)\])?;")
PARAMETER = re.compile(r"\.param \.[bsuf](?:32|64)(?: \.ptr(?: \.global)? \.align \d+)? (\w+),?")
REGISTERS = re.compile(r"\.reg \.(pred|[bsuf](?:16|32|64)) (.+);")
LABEL = re.compile(r"\$(\w+):")
INSTRUCTION = re.compile(r"(?:@(\S+) )?([a-z][\w.:]*)(?: (.*))?;")
#: The compiler lists every constexpr as a global. None is given an address here, so code that used one would raise.
IDLE_IN_MODULE = re.compile(r"\.version .*|\.target .*|\.address_size 64|\.global .*;")
IDLE_IN_ENTRY = re.compile(r'\)|\.maxntid 256(, 1, 1)?|\.minnctapersm \d+|\.pragma "(nounroll|used_bytes_mask \w+)";')


def translate(ptx, file_name):
    """Return C++ that exports ``launch_NAME`` for each entry, as the emulator's own build does."""
    target = TARGET.search(ptx)
    if not target:
        raise UnknownPtxError(f"{file_name} names no target")
    functions = [_function(entry) + _launcher(entry, target[1], file_name) for entry in _entries(ptx, file_name)]
    return "\n".join(['#include "interface.h"', "namespace ptx {", *functions, "}\n"])


def _entries(ptx, file_name):
    shared = {}
    entry = None
    for line, statement in statements(ptx):
        try:
            if entry is None:
                entry = _read_in_module(statement, shared)
                continue
            entry.line = line
            _read_in_entry(statement, entry)
        except (UnknownPtxError, ValueError) as error:  # the second comes from a wrong number of operands
            raise UnknownPtxError(f"line {line} of {file_name}, `{statement}`: {error}") from None
        if statement == "}" and not entry.scopes:
            yield entry
            entry = None
    if entry is not None:
        raise UnknownPtxError(f"{file_name} ends inside {entry.name}")


def _read_in_module(statement, shared):
    """Return the entry that the statement begins, if it begins one."""
    if found := ENTRY.fullmatch(statement):
        return Entry(found[1], shared)
    if (found := VARIABLE.fullmatch(statement)) and found[1] == "shared":
        shared[found[4]] = _variable(found)
    elif not IDLE_IN_MODULE.fullmatch(statement):
        raise UnknownPtxError("unknown directive")
    return None


def _read_in_entry(statement, entry):
    if statement == "{":
        entry.open_scope()
    elif statement == "}":
        entry.close_scope()
    elif found := INSTRUCTION.fullmatch(statement):
        guard, name, operands = found.groups()
        code = _instruction(entry, name, split_operands(operands or ""))
        condition = f"if ({entry.read(guard, 'pred')}) " if guard else ""
        entry.body.append(f"  {condition}{{ {code} }}")
    elif found := LABEL.fullmatch(statement):
        entry.body.append(f"{found[1]}:;")
    elif found := PARAMETER.fullmatch(statement):
        entry.parameters.append(found[1])
    elif found := REGISTERS.fullmatch(statement):
        for name in elements(found[2]):
            entry.declare_register(name, found[1])
    elif found := VARIABLE.fullmatch(statement):
        variables = entry.shared if found[1] == "shared" else entry.local
        variables[found[4]] = _variable(found)
    elif not IDLE_IN_ENTRY.fullmatch(statement):
        raise UnknownPtxError("unknown directive")


def _variable(declaration):
    _, alignment, bits, _, count = declaration.groups()
    return Variable(int(alignment), int(bits) // 8 * int(count or 1))


def _instruction(entry, name, operands):
    for rules in RULES:
        if (code := rules.apply(entry, name, operands)) is not None:
            return code
    raise UnknownPtxError("unknown instruction")


def _function(entry):
    """Return what one thread runs. Its registers and its local memory begin full of what no kernel expects."""
    lines = [f"static void run_{entry.name}(const u64* parameters, u32 thread, u32 block, u32 blocks) {{"]
    lines += [f"  {held} {name} = ({held})POISON;" for name, held in entry.registers.items()]
    for name, (alignment, size) in entry.local.items():
        lines.append(f"  alignas({alignment}) u8 {name}[{size}];")
        lines.append(f"  __builtin_memset({name}, (u8)POISON, {size});")
    return "\n".join([*lines, *entry.body, "}\n"])


def _launcher(entry, target, file_name):
    """Return the exported function. The facts are the fields of ``Kernel`` in ``runtime/interface.h``."""
    names = [f'"{name}"' for name in (entry.name, target, file_name)]
    numbers = [len(entry.parameters), entry.shared_bytes, int(entry.has_barriers), int(entry.has_constant_loads)]
    facts = ", ".join([*names, f"run_{entry.name}", *map(str, numbers)])
    return (
        f'extern "C" void launch_{entry.name}(u32 blocks, const u64* arguments, u64 count) {{\n'
        f"  launch({{{facts}}}, blocks, arguments, count);\n"
        "}\n"
    )
