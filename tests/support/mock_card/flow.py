"""Finds where the lanes that part at a branch meet again."""


def post_dominators(successors, end):
    """The immediate post-dominator of each node from which `end` can be reached.

    This is the iterative algorithm of Cooper, Harvey and Kennedy, on the reversed graph.
    """
    order = _postorder_from(end, successors)
    rank = {node: place for place, node in enumerate(order)}
    parents = {end: end}

    def common(a, b):
        while a != b:
            while rank[a] < rank[b]:
                a = parents[a]
            while rank[b] < rank[a]:
                b = parents[b]
        return a

    changed = True
    while changed:
        changed = False
        for node in reversed(order[:-1]):
            parent, *others = (after for after in successors[node] if after in parents)
            for other in others:
                parent = common(parent, other)
            if parents.get(node) != parent:
                parents[node], changed = parent, True
    return parents


def _postorder_from(end, successors):
    predecessors = {node: [] for node in successors}
    for node, following in successors.items():
        for after in following:
            predecessors[after].append(node)
    order, seen, stack = [], {end}, [(end, iter(predecessors[end]))]
    while stack:
        node, rest = stack[-1]
        before = next((other for other in rest if other not in seen), None)
        if before is None:
            order.append(node)
            stack.pop()
        else:
            seen.add(before)
            stack.append((before, iter(predecessors[before])))
    return order
