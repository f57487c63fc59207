"""The minimum cut of a network with real capacities, on SciPy's integer maximum flow."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from solvers.arrays import Array, Indices, Mask

LEVELS = 2**29  # An edge and its reverse must fit in 32 bits together.
PASSES = 4


def starved_nodes(tail: Indices, head: Indices, capacity: Array, nodes: int) -> Mask:
    """The nodes on the sink's side of the minimum cut nearest to it. The last two are source and sink.

    Each pass routes what rounding made the last one leave, in finer units, so that a village's shortfall
    is found beside a continent's flows.
    """
    source, sink = nodes - 2, nodes - 1
    bound = capacity[head == sink].sum()
    precision = 1e-12 * capacity[head == sink].min()
    room = sparse.csr_array((np.minimum(capacity, 2 * bound), (tail, head)), shape=(nodes, nodes))
    for _ in range(PASSES):
        unit = 2 * bound / LEVELS
        whole = room.copy()
        whole.data = np.clip(room.data / unit, 0, LEVELS).astype(np.int32)
        whole.indices, whole.indptr = whole.indices.astype(np.int32), whole.indptr.astype(np.int32)
        flow = maximum_flow(whole, source, sink).flow
        behind = breadth_first_order(((whole - flow) > 0).T, sink, return_predecessors=False)
        starved = np.isin(np.arange(nodes), behind)
        room = room - unit * flow
        bound = room[~starved][:, starved].sum()
        if bound <= precision:
            break
    return starved
