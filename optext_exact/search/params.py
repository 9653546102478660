"""Every tuning number of the search, by part. None is public: users have only the switches.

They are tuples so that kernels can read them. Work is in operations (see `schedule.py`).
"""

from typing import NamedTuple

Heat = tuple[float, float]
"""A run's first and last temperature. Hotter wastes time, and colder freezes early."""


class PresolveParams(NamedTuple):
    shallow_picks: int = 110  # a tree of more seldom ends
    path_cells: int = 50_000_000  # levels × vertices that the tree may hold, at eleven bytes each
    matrix_cells: int = 2**20  # a larger matrix misses the cache, and the lists are quicker


class ScheduleParams(NamedTuple):
    """Each part's weight in a thread's work, while it pays and once it has stalled."""

    root: float = 8.0
    annealing: float = 1.0
    tree: float = 1.0
    stalled_root: float = 0.03
    stalled_annealing: float = 0.08
    # A single thread takes turns with an engine, which starts afresh each time.
    head_start: int = 500_000_000
    first_engine_turn: int = 10_000_000_000
    turn_growth: int = 4
    worker_entries: int = 5_000_000  # on a larger graph one chore could overrun the time limit


class AnnealingParams(NamedTuple):
    """A run's effort is how many times it reads the graph. Short ones answer soon."""

    first_effort: float = 600
    effort_growth: float = 1.8
    longest_effort: float = 400_000
    deep_heat: Heat = 0.25, 0.02
    shallow_heat: Heat = 0.08, 0.006  # times the mean star, as a move changes that many vertices
    largest_mean: int = 14  # that still adds heat
    reheat: Heat = 0.09, 0.015  # from the incumbent, with enough of it left for the crossover
    reheat_effort: float = 3000
    repair_heat: Heat = 0.03, 0.003  # from a relaxed solution, which is wrong only here and there
    repairs: int = 6  # in place of one reheat
    reheat_share: float = 2  # the effort of both for each unit of a fresh run's
    rests: int = 4000  # work for each entry between two crossovers, within a run
    patience: int = 150_000_000  # beyond twice the work that the last improvement took


class CrossoverParams(NamedTuple):
    warmth: float = 0.25  # of the mean rise in cost from slot to slot: enough to wander among ties
    hub_sizes: tuple[int, ...] = 8, 8, 2**31  # by turns: some differences pay only all at once
    rests: int = 12  # other work between two offers to the ledger, over that of one


class SubgradientParams(NamedTuple):
    """Step sizes are fractions of the largest reward, and fall geometrically through a round."""

    momentum: float = 0.85  # more damps the zigzag, but overshoots
    memory: float = 0.99  # of the mean square slope, which divides a step
    charge_weight: float = 0.3  # a charge moves many stars at once, so it takes smaller steps
    least_weight: float = 0.01  # added to a reward's share of the largest, whose root is its weight
    list_slack: float = 6.0  # steps: how far rewards are expected to move in a batch
    steering_nodes: int = 32  # of the search for a penalised star at one size
    # Solutions are watched at steps small enough to stay near the optimum, and large enough to
    # circle it.
    watched_step: float = 6e-4
    watched_after: float = 8.0
    watched_fall: float = 15.0


class RootParams(NamedTuple):
    # The steps, and the first and last step size. A short round comes first, for a short limit.
    plain_rounds: tuple[tuple[int, float, float], ...] = (96, 0.08, 0.003), (304, 0.02, 1e-4)
    steps: int = 208  # more converge further, but leave fewer rounds in which to improve the groups
    lengthening: float = 1.25  # after a round that stalls
    most_steps: int = 2720
    first_steps_over_gap: tuple[float, ...] = 30, 2, 300  # see `Stalls`
    paying: float = 0.15  # a round that closes less of the gap has stalled
    longest_first: float = 0.1  # step beside new groups: enough for their rewards to rise
    least_fall: float = 100.0  # of the step size in a round
    longest_last: float = 1.5e-4  # step of a round, which must get down to where it is watched
    precision: float = 2.0  # the last step is the gap over this many times n: each vertex is noisy
    rests: int = 40  # other work between two reports of the bound, over that of one


class TrustRegionParams(NamedTuple):
    box_width: float = 0.1  # of the most that a count can be off, given the gap
    floor_width: float = 0.3  # the same for the ceiling, where the charges have no box
    widest_gap: float = 0.003  # of the loss: beyond it, the incumbent's counts are no guide


class GroupParams(NamedTuple):
    used: float = 0.03  # a link that is in this share of solutions is in use
    left_out: float = 0.75  # a vertex that solutions hold less often is in doubt at all its holders
    many_holders: int = 12  # if it has so many
    fading: float = 0.85  # of a link's worth each round, so that new ones can displace it
    least_reward: float = 0.01  # of the largest: even a link to a cheap vertex is worth something
    first_cases: int = 2**12  # of one join: wider groups close more, but slow each step
    last_cases: int = 2**20
    widening: int = 4
    few_lost: float = 3.0  # links, at the largest reward: wider groups will soon hold so few
    all_cases: int = 20_000_000  # eight bytes and about a nanosecond each
    whole_cases: int = 2**16  # of one join, where that solves a whole component
    whole_doubt: float = 0.5  # the share of its links in doubt at which that is tried
    whole_links: int = 50_000  # and at most this many, as the try is wasted on most graphs


class TripleParams(NamedTuple):
    """Triples come in over short rounds without groups, whose step sizes fall round by round."""

    due: float = 0.5  # once a round that gave up links closes less of the gap
    rounds: int = 5
    steps: int = 256
    step_sizes: tuple[float, float] = 0.02, 0.003
    slowing: float = 0.75  # long steps raise penalties sooner, and short ones tell which to add
    least_gain: float = 0.25  # of what groups gained over the plain bound, or they are dropped
    few_new: float = 0.06  # of the triples: a round that finds no more is the last
    weight_alone: float = 2.0  # of a penalty's step
    weight_beside_groups: float = 0.2
    least_restart: float = 0.1  # of the longest first step: penalties settle slowly
    apart: float = 0.1  # two vertices that share a star less often are no use
    together: float = 0.85  # nor more often
    least_excess: float = 0.05  # of stars: less may be noise
    most_links: int = 64  # of one centre are looked at, as the work grows with the square
    most_new: int = 6  # triples with one vertex: more find the bound sooner, but slow every step
    least_penalty: float = 0.01  # of its cheapest vertex's reward: a weaker triple is dropped
    most_terms: int = 2  # for each entry of `members`: from here on, no triple is added


class CountParams(NamedTuple):
    programmes: int = 100  # LPs in one try to close a gap by arithmetic
    reach: int = 25  # slots: arithmetic seldom closes a gap wider than the costs of so many
    most_leaves: int = 64
    most_lag: float = 0.2  # of the gap: the counts of a round that ends further behind mean little
    stalls: int = 7  # where many links are lost: groups come first, as branches multiply rounds
    near: int = 4  # slots: branching on counts closes a gap about as wide as the costs of a few
    fractional: float = 0.03  # a mean count nearer to a whole number may be off by noise alone


class TreeParams(NamedTuple):
    slice_work: int = 1_500_000
    opening_work: int = 60_000_000
    deep_opening_work: int = 5_000_000  # where the tree ends at once or never
    plain_opening_work: int = 1_000_000  # the easiest instances need no node bound compiled
    opening_entries: int = 20_000  # on a larger graph the opening settles nothing
    # The work that node bounds get for each unit of plain branching.
    opening_share: float = 0.2
    strong_share: float = 12.0
    weak_share: float = 0.05
    strong_root: float = 0.45  # they pay if the root closed this much of U(G)'s gap
    small_stars: int = 6  # or if stars are this small on average: then counting prunes little
    first_rise: float = 0.25  # of the gap, for the first sweep's cutoff
    sweep_growth: int = 10  # of the work from sweep to sweep: less wastes more, but proves sooner
    telling_work: int = 6_000_000  # a shorter sweep says nothing about the growth
    last_rises: float = 2.2  # a cutoff this near the incumbent goes all the way


class NodeBoundParams(NamedTuple):
    resolution: int = 2**11  # units in the largest reward: more prune sooner, but lengthen a proof
    steps: int = 24  # more prune more nodes, and waste more when they fail
    review: int = 5  # steps between looks at whether the bound can still get there
    hope: float = 0.6  # of its recent rise, that the bound is expected to keep up
    first_step: float = 1.3  # times Polyak's: longer gets there sooner, or diverges
    step_decay: float = 0.95
    momentum: float = 0.6
    charge_weight: float = 0.08
    overshoot: float = 0.002  # of the goal: steps that aim at the goal itself only approach it


class Params(NamedTuple):
    presolve: PresolveParams = PresolveParams()
    schedule: ScheduleParams = ScheduleParams()
    annealing: AnnealingParams = AnnealingParams()
    crossover: CrossoverParams = CrossoverParams()
    root: RootParams = RootParams()
    trust_region: TrustRegionParams = TrustRegionParams()
    subgradient: SubgradientParams = SubgradientParams()
    groups: GroupParams = GroupParams()
    triples: TripleParams = TripleParams()
    counts: CountParams = CountParams()
    tree: TreeParams = TreeParams()
    node_bound: NodeBoundParams = NodeBoundParams()


TUNED = Params()
