"""`plot`: any allocation, on matplotlib axes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from optext_exact.algorithms.registry import UserFunction
from optext_exact.certificates.certify import Certified
from optext_exact.comparison import Comparison
from optext_exact.drawing.figure import (
    Panel,
    algorithm_panel,
    check_size,
    panel_inches,
    positions,
    result_panel,
    title,
)
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance
from optext_exact.solvers.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    result: Result | Comparison | Certified | Instance,
    ax: "Axes | None" = None,
    *,
    allocation: Mapping[Any, Any] | None = None,
    algorithm: str | UserFunction | None = None,
    seed: int = 0,
) -> "Axes":
    """Draw an allocation: colour for value, and an arrow for each externality.

    Vertices go where the graph's attributes `pos`, or `x` and `y`, put them. Otherwise one graph
    always gets one layout, so that two pictures can be compared side by side.

    Args:
        result: What `solve`, `compare` or `certify` returned, or an instance.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        allocation: A mapping of vertex to value, to draw in place of the result's.
        algorithm: An algorithm as `compare` takes it, to run and draw in place of the result.
        seed: For a randomised `algorithm`.

    Returns:
        The axes.

    Raises:
        InputError: There is no allocation or an invalid one, or over 5,000 vertices.
        AlgorithmError: `algorithm` raised, or returned an invalid allocation.

    Example:
        >>> import optext_exact as ox
        >>> from matplotlib.figure import Figure
        >>> instance = ox.load("path:4", values=[5, 1, 0])
        >>> left, right = Figure().subplots(1, 2)
        >>> print(ox.plot(ox.solve(instance), left).get_title())
        path:4, optimum
        total externality 9
        >>> print(ox.plot(instance, right, allocation={"1": 5, "2": 1, "3": 0}).get_title())
        path:4
        total externality 5
    """
    from matplotlib.axes import Axes

    from optext_exact.drawing.picture import Picture

    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one pair of matplotlib axes, not {type(ax).__name__}")
    if isinstance(result, Comparison | Certified):
        result = result.result
    if not isinstance(result, Result | Instance):
        raise InputError(f"plot takes a result or an instance, not {type(result).__name__}")
    instance = result.instance if isinstance(result, Result) else result
    check_size(instance)
    if allocation is not None and algorithm is not None:
        raise InputError("give allocation= or algorithm=, not both: one call draws one picture")
    if allocation is not None:
        panel: Panel = "", allocation
    elif algorithm is not None:
        panel = algorithm_panel(instance, algorithm, seed)
    elif isinstance(result, Result):
        panel = result_panel(result)
    else:
        raise InputError("to draw an instance, give allocation= or algorithm=, or solve it first")
    points = positions(instance)
    picture = Picture(instance, panel[1], points)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=panel_inches(points), layout="constrained").add_subplot()
    picture.draw(ax, title(instance, panel))
    return ax
