"""How one thread shares its work among the root, annealing and the tree, as the search goes on.

The root leads while its rounds pay. Then the tree takes over, if there is one.
"""

from optext_exact.ledger.settings import Settings
from optext_exact.search.params import ScheduleParams
from optext_exact.search.primal.annealing import Annealer
from optext_exact.search.root.bound import Root
from optext_exact.search.tree.branch_and_bound import Tree


class Shares:
    """Each method gives a part's weight just now. With 0 it waits."""

    def __init__(
        self,
        settings: Settings,
        thread: int,
        root: Root,
        annealer: Annealer,
        tree: Tree | None,
        weights: ScheduleParams,
    ) -> None:
        self._root = root
        self._annealer = annealer
        self._tree = tree
        self._weights = weights
        self._runs_the_root = thread == 0
        self._is_the_only_thread = settings.threads == 1
        self._may_anneal = settings.switches.annealing

    @property
    def _is_tree_running(self) -> bool:
        """It starts once the root's plain rounds have given it multipliers."""
        return self._tree is not None and self._tree.sweep is not None

    def of_root(self) -> float:
        weights, is_stalled = self._weights, self._root.stalls.is_stalled
        if self._tree and self._is_tree_running:
            if self._tree.has_weak_multipliers:
                return weights.stalled_root
            if is_stalled:
                # Groups that hold all their links may still close the gap before the tree does.
                return weights.stalled_root if self._root.loses_links else weights.tree
        if is_stalled and self._is_the_only_thread:
            return weights.annealing  # the incumbent may be to blame, and nobody else anneals
        return weights.root

    def of_annealing(self) -> float:
        weights = self._weights
        if self._tree:
            helps_the_tree = self._is_tree_running and not self._runs_the_root
            if self._annealer.has_stalled or helps_the_tree:
                return weights.stalled_annealing
            return weights.annealing
        others_anneal = self._runs_the_root and not self._is_the_only_thread
        if others_anneal and not self._root.stalls.is_stalled:
            return 0  # only this thread can hasten the root
        return weights.annealing

    def of_tree(self) -> float:
        has_nothing_else = not self._runs_the_root and not self._may_anneal  # so it waits there
        if self._is_tree_running or has_nothing_else:
            return self._weights.tree
        return 0
