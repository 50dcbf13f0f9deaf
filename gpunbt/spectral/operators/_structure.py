"""What integer arithmetic alone says about a 0/1 operator: radius 0, radius 1, dead states and chains.

A product with a 0/1 vector counts each state's successors, exactly. Remove the states that have none, over
and over: if nothing is left, no walk is endless and the radius is 0. Then remove the rings that have no exit,
and what led only to them: if nothing is left, every strong component was a ring and the radius is 1.
Otherwise some strong component branches, and the radius is above 1.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from gpunbt.backend import Array
from gpunbt.spectral.linalg._basis import Product
from gpunbt.spectral.operators._walks import Successors, Walks, is_sparse, restricted

_ROUNDS_BETWEEN_JUMPS, _LONG_CHAIN = 16, 4
#: A dead end in which walks branch, such as a row of triangles, loses one layer in each round.
_ROUNDS_BEFORE_SEARCHING = 40


class Chains(NamedTuple):
    """The states with exactly one successor."""

    states: Array
    ends: Array  # the first state ahead that has not exactly one
    steps: Array  # how far ahead that is
    ringed: Array  # the other states with one successor: they run round a ring for ever


class Structure(NamedTuple):
    #: 0 or 1, or None for a radius above 1.
    radius: int | None
    #: Above 1, the states that decide the radius. At 1, the rings that no other ring leads to. As 0/1 floats.
    support: Array
    chains: Chains | None
    #: The states from which walks are endless, if `support` leaves out some that lead to it.
    endless: Array | None

    @property
    def has_long_chains(self) -> bool:
        return self.chains is not None and self.chains.steps.size > 0 and int(self.chains.steps.max()) >= _LONG_CHAIN


def analyse(walks: Walks) -> Structure:
    xp = walks.graph.backend.xp
    alive = xp.ones(walks.size, dtype=np.float64)
    successors = _prune(walks, alive)
    if successors is None:
        return Structure(0, alive, None, None)
    # No endless walk starts along the reverse of an edge that leads out of a dead end, so none arrives along
    # the edge itself. Left in, a long dead end gives false eigenvalues a tiny residual.
    endless = None
    edges, reverse = walks.reversals()
    one_way = edges[alive[edges] > alive[reverse]]
    if one_way.size:
        endless = alive.copy()
        alive[one_way] = 0
        successors = _prune(walks, alive)
    while True:
        chains = find_chains(walks, alive, successors)
        if not chains.ringed.size:
            return Structure(None, alive, chains, endless)
        endless = alive.copy() if endless is None else endless
        alive[chains.ringed] = 0
        successors = _prune(walks, alive)
        if successors is None:
            alive[chains.ringed] = 1
            return Structure(1, alive, None, endless)


def _prune(walks: Walks, alive: Array) -> Array | None:
    """Remove dead states in place. Returns each live state's successors, or None if none is left."""
    xp = walks.graph.backend.xp
    successors = xp.empty(walks.size, dtype=np.float64)
    for round_number in itertools.count(1):
        walks.apply(alive, successors)
        successors *= alive
        dead = walks.graph.backend.positions(successors < alive)
        if not dead.size:
            break
        if round_number == _ROUNDS_BEFORE_SEARCHING and is_sparse(walks):
            alive *= xp.asarray(_leads_to_a_cycle(walks.successors, walks.graph.backend.to_host(alive) > 0))
        elif round_number % _ROUNDS_BETWEEN_JUMPS == 0:  # a chain would die one state in each round
            chains = find_chains(walks, alive, successors)
            alive[chains.states[successors[chains.ends] == 0]] = 0
        alive[dead] = 0
    return successors if walks.graph.backend.total(alive) else None


def _leads_to_a_cycle(successors: Successors, live: Array) -> Array:
    """1 for those of the live states that do, in linear time on the host."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    kept = live[successors.states] & live[successors.next_states]
    entries = (successors.next_states[kept], successors.states[kept])
    backward = csr_array((np.ones(entries[0].size), entries), shape=(live.size, live.size))
    labels = connected_components(backward, connection="strong")[1]
    on_cycles = np.flatnonzero(np.bincount(labels)[labels] > 1)
    if not on_cycles.size:
        return np.zeros(live.size)
    return np.isfinite(dijkstra(backward, indices=on_cycles, min_only=True)).astype(np.float64)


def find_chains(walks: Walks, alive: Array, successors: Array) -> Chains:
    xp = walks.graph.backend.xp
    states = xp.flatnonzero(successors == 1)
    ends, steps = xp.zeros(states.size, dtype=np.int64), xp.ones(states.size, dtype=np.int64)
    if not states.size:
        return Chains(states, ends, steps, states)
    # The sum of a lone successor's number is its number. Two halves keep the sums exact.
    numbers, total = xp.arange(walks.size, dtype=np.int32), xp.empty(walks.size, dtype=np.float64)
    for shift in range(0, walks.size.bit_length(), 16):
        walks.apply(((numbers >> shift) & 0xFFFF) * alive, total)
        ends += total[states].astype(np.int64) << shift

    place = xp.full(walks.size, -1, dtype=np.int32)
    place[states] = xp.arange(states.size, dtype=np.int32)
    moving = xp.flatnonzero(place[ends] >= 0)
    for _ in range(states.size.bit_length()):  # pointer doubling
        if not moving.size:
            break
        ahead = place[ends[moving]]
        steps[moving] = steps[moving] + steps[ahead]
        ends[moving] = ends[ahead]
        moving = moving[place[ends[moving]] >= 0]
    ended = place[ends] < 0
    return Chains(states[ended], ends[ended], steps[ended], states[moving])


def contracted(walks: Walks, product: Product, chains: Chains, log_value: float) -> Product:
    """λK(λ): a state that is L steps from the end of its chain takes λ^(−L) times the product at that end."""
    weights = walks.graph.backend.xp.exp(chains.steps * -log_value)

    def step(x: Array, y: Array) -> None:
        product(x, y)
        y[chains.states] = weights * y[chains.ends]

    return step


def carried_back(walks: Walks, structure: Structure, vector: Array, value: float, step: Product | None = None) -> Array:
    """The Perron vector on the states that lead into its support too. `step` is the product, if it has weights."""
    xp, endless = walks.graph.backend.xp, structure.endless
    x = xp.abs(vector)
    if endless is None:
        return x
    y = xp.empty(walks.size, dtype=np.float64)
    if step is None:
        (product := restricted(walks, endless))(endless, y)
        step = contracted(walks, product, find_chains(walks, endless, y), math.log(value))
    x /= float(x.max())
    for _ in range(walks.size):
        step(x, y)
        y /= float(y.max())
        x, y = y, x
        if float(xp.abs(x - y).max()) < 1e-9:
            break
    return xp.abs(x)
