"""Jobs that between them reach every kernel of the compiled module, on sizes at which a buffer is just full.

They check no answers: other tests do. They are run for what AddressSanitizer sees.
"""

import itertools

import numpy as np

import gpunbt
from gpunbt.backend import CPU
from gpunbt.checks._graphs import arcs as partly_mutual

#: Not a power of two, so that shares of the work are uneven.
ON_CPU = {"device": "cpu", "threads": 3}
KINDS = ("bond", "site")
#: Around a word of bits, and around the batches in which a lone run takes its edges.
AWKWARD_SIZES = (2, 3, 7, 63, 64, 65, 127, 128, 129, 511, 512, 513, 1025)
#: A memory limit that leaves a small graph to the methods of large ones.
NO_BATCH = 500_000


def path(n):
    return np.column_stack((np.arange(n - 1), np.arange(1, n)))


def ring(n):
    return np.concatenate((path(n), [[n - 1, 0]]))


def star(n):
    return np.column_stack((np.zeros(n - 1, dtype=np.int64), np.arange(1, n)))


def wheel(n):
    return np.concatenate((star(n), ring(n - 1) + 1))


def clique(n):
    return np.array(list(itertools.combinations(range(n), 2)))


def generated(model, **parameters):
    return gpunbt.generate(model, **parameters, device="cpu").edges


def with_hub(n):
    return np.concatenate((generated("watts-strogatz", n=n, k=4, p=0.2), star(n)[::3]))


def small_graphs():
    for n in AWKWARD_SIZES:
        yield from (path(n), ring(n), star(n))
    yield from (wheel(65), wheel(600), clique(4), clique(33), with_hub(301))


def weighted(edges, directed=False):
    weights = 1 + np.arange(len(edges)) % 7
    return gpunbt.as_graph(edges, weight=weights, combine=None if directed else "sum", directed=directed, device="cpu")


def cleaning():
    edges = with_hub(5001)
    for scale in (1, 3, 10**9):
        messy = np.concatenate((edges, edges[::3, ::-1], [[1, 1], [6000, 6001]])) * scale + 5
        gpunbt.as_graph(messy, device="cpu").largest_component()


def lone_runs():
    """The largest graphs are sieved, and the search for a peak starts its runs in bulk."""
    for edges, kind in itertools.product((*small_graphs(), with_hub(8191), star(12_289), clique(150)), KINDS):
        gpunbt.percolate(edges, kind=kind, runs=5, **ON_CPU)
    for edges, kind in itertools.product((with_hub(129), with_hub(30_001)), KINDS):
        gpunbt.threshold(edges, kind=kind, orders=(), runs=130, **ON_CPU)
        gpunbt.percolate(edges, kind=kind, runs=5, between=(range(5), range(100, 129)), **ON_CPU)
    for edges in (path(2), star(65), with_hub(4097)):
        gpunbt.percolate(weighted(edges), runs=5, **ON_CPU)
    for size in AWKWARD_SIZES:  # No job launches this kernel, which shows the tests a run's order.
        CPU.launch("occupation_order", 2, seed=1, size=size, order=np.empty((2, size), dtype=np.int32))


def batches():
    """Scratch is sized for a batch's largest graph, so each graph also has a batch to itself."""
    models = ["forest-fire:n=65,q=0.45", "forest-fire:n=2,q=0.1", "barabasi-albert:n=33,m=5"]
    graphs = [gpunbt.as_graph(edges, device="cpu") for edges in small_graphs()]
    for batch, kind in itertools.product((models, graphs, *([each] for each in (*models, *graphs))), KINDS):
        table = gpunbt.sweep(batch, runs=130, kind=kind, **ON_CPU)
        assert table["error"].isna().all(), table["error"].dropna().tolist()


def triangles():
    """A clique fills the list of triangles from one row. The largest graph gives each thread its own sums."""
    for edges in (
        clique(4),
        clique(40),
        clique(530),
        wheel(40_001),
        generated("watts-strogatz", n=30_001, k=10, p=0.1),
    ):
        gpunbt.threshold(edges, runs=0, **ON_CPU)
    for edges in (clique(40), wheel(513), with_hub(301)):
        gpunbt.threshold(edges, runs=0, memory_limit=NO_BATCH, **ON_CPU)
        gpunbt.threshold(weighted(edges), runs=0, **ON_CPU)


def radii():
    for edges, order in itertools.product((ring(3), wheel(65), clique(7), with_hub(129)), (0, 2, 3, 4)):
        gpunbt.spectral_radius(edges, order=order, bracket=True, **ON_CPU)
    gpunbt.spectral_radius(with_hub(3001), order=3, **ON_CPU)
    # A mesh this large is renumbered by a walk, and long chains between two nodes go to elimination.
    gpunbt.spectral_radius(generated("watts-strogatz", n=100_003, k=4, p=0.3), order=1, **ON_CPU)
    chains = np.concatenate((ring(2001), path(1000) + 2001, [[0, 2001], [3000, 700]]))
    gpunbt.spectral_radius(chains, **ON_CPU)
    # The peeling of this tail pauses.
    gpunbt.spectral_radius(np.concatenate((clique(4), path(CPU.serial_steps // 15) + 3)), order=1, **ON_CPU)
    for edges in (path(2), wheel(65), with_hub(129)):
        gpunbt.nonbacktracking_matrix(edges, device="cpu")
        gpunbt.reduced_matrix(edges, device="cpu")


def directed():
    upstream = np.concatenate((partly_mutual(clique(6)), ring(5) + 6, [[6, 0], [11, 6]]))
    for arcs in (path(2), ring(64), upstream, *map(partly_mutual, (wheel(65), clique(20), with_hub(3001)))):
        graph = gpunbt.as_graph(arcs, directed=True, device="cpu")
        for each, order in itertools.product((graph, weighted(arcs, directed=True)), range(4)):
            assert gpunbt.spectral_radius(each, order=order, **ON_CPU).centrality is not None
        for kind in KINDS:
            gpunbt.percolate(graph, kind=kind, runs=5, **ON_CPU)


def attacks():
    for edges in (path(2), ring(3), star(65), clique(9), with_hub(64)):
        gpunbt.attack(edges, by="search", runs=3, **ON_CPU)
        gpunbt.attack(edges, runs=5, **ON_CPU)
        gpunbt.attack(edges, runs=2, recompute=0.2, **ON_CPU)


WORKLOADS = {each.__name__: each for each in (cleaning, lone_runs, batches, triangles, radii, directed, attacks)}
