"""Which methods are tried, and in what order. docs/methods.md has the same table in words."""

from collections.abc import Callable, Iterable, Iterator

from gpunbt._errors import ConvergenceError, GpunbtError, MemoryLimitError
from gpunbt.spectral._problem import Method, Problem, Solution
from gpunbt.spectral.methods import (
    _arc_form,
    _arnoldi,
    _batch,
    _contracted,
    _elimination,
    _lanczos,
    _node_form,
    _structure,
)


def _always(problem: Problem) -> bool:
    return True


#: A method is tried if it suits the problem and the condition beside it holds, until one answers.
_ON_NODES: tuple[tuple[Method, Callable[[Problem], bool]], ...] = (
    (_batch.METHOD, _always),
    (_lanczos.METHOD, _always),
    (_node_form.METHOD, _always),
    (_arc_form.METHOD, _arc_form.is_worthwhile),
)
_ON_STATES: tuple[tuple[Method, Callable[[Problem], bool]], ...] = (
    (_structure.METHOD, _always),
    (_elimination.METHOD, _elimination.is_quickest),
    (_arnoldi.METHOD, _always),
    (_elimination.METHOD, _always),
    (_contracted.METHOD, _always),
)
METHODS = {method.name: method for method, _ in _ON_NODES + _ON_STATES}


def plan(problem: Problem, on_states: bool = False) -> Iterator[Method]:
    """`on_states` leaves out the methods that give no `Solution.states`."""
    tried = set()
    for method, is_worthwhile in _ON_NODES * (not on_states) + _ON_STATES:
        if method not in tried and is_worthwhile(problem) and method.suits(problem):
            tried.add(method)
            yield method


def attempt(problem: Problem, methods: Iterable[Method]) -> Solution | GpunbtError:
    """The first answer, or why there is none. No other place catches a method's error."""
    reasons = []
    try:
        for method in methods:
            try:
                return method.solve(problem)._replace(method=method.name)
            except ConvergenceError as error:
                reasons.append(f"{method.name}: {error}")
    except MemoryLimitError as error:  # later methods only need more
        return error
    return ConvergenceError("; ".join(reasons))


def solve(problem: Problem) -> Solution:
    outcome = attempt(problem, plan(problem))
    if not isinstance(outcome, Solution):
        raise outcome
    return outcome
