"""Any order from 1 up, on the cycle trie of a 2-core."""

from gpunbt.graph import Topology
from gpunbt.spectral import _bracket, _general, _weighted
from gpunbt.spectral._arnoldi import MIN_ROWS
from gpunbt.spectral._basis import Eigenpair
from gpunbt.spectral._low_orders import Leader
from gpunbt.spectral._structure import analyse
from gpunbt.spectral._trie import BYTES_PER_STATE, CycleTrie

Bounds = tuple[float, float]
NO_WALKS = Leader(Eigenpair(0.0, None, 0.0, 0), None)


def solve_on_trie(
    core: Topology, order: int, bracket: bool, limit: int | None, deadline: float, known: Leader | None
) -> tuple[Leader, Bounds | None]:
    """With a `known` leader, only the bracket is wanted."""
    budget = core.backend.budget(limit)
    trie = CycleTrie.within(core, order, budget, deadline)
    rows, structure = MIN_ROWS + (budget // trie.size - BYTES_PER_STATE) // 8, analyse(trie)
    if core.is_weighted and structure.radius is None:
        return _weighted.on_trie(trie, structure, rows), None
    solution = _general.solve(trie, rows, structure)
    exact, alive = solution.structure.radius, solution.structure.support
    if exact == 0:
        return NO_WALKS, (0.0, 0.0)
    bounds = None if exact is None else (1.0, 1.0)
    if bracket and exact is None:
        value, vector, _, _ = solution.pair
        lower, upper = _bracket.bracket(core, _general.restricted(trie, alive), value, vector, alive)
        bounds = max(lower, 1.0), upper
    if known is not None:
        return known, bounds
    return Leader(solution.pair._replace(vector=trie.node_scores(_general.whole_vector(trie, solution))), None), bounds
