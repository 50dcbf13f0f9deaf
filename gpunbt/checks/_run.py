"""Running the cases on a device, and comparing their answers with the CPU's."""

import contextlib
import time
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from gpunbt.backend import Outcome, gpu_backend, using
from gpunbt.checks._cases import CASES, THOROUGH_CASES, Case

#: CUDA's names, in its runtime and its driver, for a GPU that other processes hold or have filled.
_GPU_IS_TAKEN = ("DevicesUnavailable", "DEVICE_UNAVAILABLE", "MemoryAllocation", "OUT_OF_MEMORY")


def run_checks(families: Iterable[str], is_thorough: bool = False, device: str = "cuda") -> Iterator[Outcome]:
    """Yield each check of some families of kernels as it begins, and again as it ends. They run in this process."""
    for family in families:
        cases = CASES[family] + (THOROUGH_CASES.get(family, ()) if is_thorough else ())
        for case in cases:
            begun = Outcome(family, case.operation, has_ended=False)
            yield begun
            with gpu_backend().trust.waived() if device == "cuda" else contextlib.nullcontext():
                ended = _checked(case, device, begun)
            yield ended._replace(has_ended=True, is_last=case is cases[-1])


def _checked(case: Case, device: str, begun: Outcome) -> Outcome:
    try:
        with using("cpu", 1):
            expected = case.run("cpu") | (case.expected or {})
        start = time.perf_counter()
        got = case.run(device)
    except Exception as error:  # a broken install may raise anything
        problem = f"{type(error).__name__}: {error}".partition("\n")[0]
        return begun._replace(problem=problem, is_passing_trouble=_is_passing_trouble(error))
    problems = (_difference(name, got[name], value, case.tolerance) for name, value in expected.items())
    return begun._replace(seconds=time.perf_counter() - start, problem=next(filter(None, problems), None))


def _is_passing_trouble(error: BaseException) -> bool:
    """Return whether an error or its cause lies with the machine, such as a full disk or GPU, and not with a kernel."""
    if isinstance(error, MemoryError | OSError) or any(name in str(error) for name in _GPU_IS_TAKEN):
        return True
    return error.__cause__ is not None and _is_passing_trouble(error.__cause__)


def _difference(name: str, got: Any, expected: Any, tolerance: float) -> str | None:
    """Return the first entry that is wrong, in words."""
    got, expected = np.ravel(got), np.ravel(expected)
    if got.size != expected.size:
        return f"{name} has {got.size:,} entries, and should have {expected.size:,}"
    if expected.dtype.kind == "f":
        is_right = np.isclose(got, expected, rtol=tolerance, atol=0, equal_nan=True)
    else:
        is_right = got == expected
    if is_right.all():
        return None
    first = int(is_right.argmin())
    place = f"[{first}]" if expected.size > 1 else ""
    return f"{name}{place} is {got[first]}, and should be {expected[first]}"
