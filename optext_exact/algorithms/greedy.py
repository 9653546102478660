"""`greedy`: the paper's Algorithm 4."""

from collections import deque

from optext_exact.problem.colouring import WhiteVertices
from optext_exact.problem.core import Placement, Problem


def greedy(problem: Problem) -> Placement:
    """The best object goes where it has most empty neighbours, and they get the worst objects.

    Ties go to the first vertex. The numbers in the comments are the paper's lines.
    """
    value = problem.values
    white = WhiteVertices(problem.digraph)  # 1
    available = deque(range(problem.m))  # 2; best first
    held: dict[int, int] = {}  # the object on each blue or red vertex

    def white_or_cheaper(v: int) -> bool:
        return v in white or value[held[v]] < value[available[0]]

    while available:  # 3
        v = white.next_centre(white_or_cheaper)  # 4
        if v not in white:  # 5
            available.append(held[v])  # 6; a red object is no better than any available one
        held[v] = available.popleft()  # 8, 9
        white.discard(v)
        for w in white.next_to(v)[: len(available)]:  # 10; with m < n the objects can run out
            held[w] = available.pop()  # 11, 12
            white.discard(w)
    return sorted(held, key=held.__getitem__)
