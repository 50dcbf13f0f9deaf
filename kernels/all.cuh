// Every kernel file, in dependency order. The CPU build includes this; for a GPU the files are joined into one
// string, because CuPy's cache ignores headers.

#include "prelude.cuh"
#include "adjacency.cuh"
#include "union_find.cuh"
#include "cores.cuh"
#include "arrangement.cuh"
#include "vectors.cuh"
#include "row_products.cuh"
#include "lanczos.cuh"
#include "triangles.cuh"
#include "node_form.cuh"
#include "cycle_trie.cuh"
#include "matrices.cuh"
#include "permutation.cuh"
#include "newman_ziff.cuh"
#include "cooperative.cuh"
