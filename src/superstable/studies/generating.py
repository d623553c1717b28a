"""`generate`: seeded random markets."""

import inspect
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, get_args

import numpy as np

from ..arrays.basics import Array, inverse
from ..arrays.sorting import sort_order
from ..errors import InputError, require_count, require_one_of
from ..market import limits
from ..market.arranging import arrange, stated_ranks, supervised
from ..market.instance import Instance
from ..market.kinds import Model
from ..market.lists import DOCTORS, HOSPITALS
from ..market.names import Names

MODELS = get_args(Model)
DENSE_CELLS = 2_000_000
WEIGHTED_REDRAWS = 50


def _require_between(name: str, value: object, most: int) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= most:
        raise InputError(f"{name} must be a number from 0 to {most}, not {value!r}")
    return float(value)


@dataclass(frozen=True)
class Recipe:
    """The arguments of `generate`."""

    model: str
    doctors: int
    hospitals: int
    capacity: int
    list_length: int
    doctor_ties: float
    hospital_ties: float
    skew: float
    grades: int
    seed: int
    supervisors: int = 0
    supervisor_capacity: int = 0
    places: int = 1

    def __post_init__(self) -> None:
        require_one_of("model", self.model, MODELS)
        for name in (field.name for field in fields(self) if field.type is int):
            count = require_count(name, getattr(self, name), least=int(name == "grades"))
            object.__setattr__(self, name, count)
        for name, most in (("doctor_ties", 1), ("hospital_ties", 1), ("skew", 10)):
            object.__setattr__(self, name, _require_between(name, getattr(self, name), most))
        agents = max(self.doctors, self.hospitals, self.supervisors)
        limits.require_within("the market", agents, limits.MAX_AGENTS, "agents on a side")
        limits.require_within("the market", self.doctors * self.length, limits.MAX_PAIRS, "pairs")
        for name in ("capacity", "supervisor_capacity", "places"):
            limits.require_within(name, getattr(self, name), limits.MAX_CAPACITY, "seats")
        if self.supervisor_capacity and not self.supervisors:
            raise InputError("--supervisor-capacity needs --supervisors")
        limits.require_within("grades", self.grades, 10**6, "grades")

    @property
    def length(self) -> int:
        return min(self.list_length, self.hospitals)


def recipe(**arguments: Any) -> Recipe:
    """The arguments of `generate`, with every default filled in."""
    given = inspect.signature(generate).bind(**arguments)
    given.apply_defaults()
    settings = given.arguments
    ties = settings.pop("ties")
    _require_between("ties", ties, 1)
    settings |= {name: ties for name in ("doctor_ties", "hospital_ties") if settings[name] is None}
    left_out = [name for name in ("hospitals", "supervisor_capacity") if settings[name] is None]
    settings |= dict.fromkeys(left_out, 0)
    made = Recipe(**settings)
    enough: dict[str, Any] = {
        "hospitals": -(-made.doctors * made.places // max(1, made.capacity)),
        "supervisor_capacity": -(-made.doctors // made.supervisors) if made.supervisors else 0,
    }
    return replace(made, **{name: enough[name] for name in left_out})


def generate(
    doctors: int,
    hospitals: int | None = None,
    *,
    model: Model = "uniform",
    list_length: int = 10,
    ties: float = 0.1,
    doctor_ties: float | None = None,
    hospital_ties: float | None = None,
    capacity: int = 1,
    skew: float = 1.0,
    grades: int = 5,
    seed: int = 0,
    supervisors: int = 0,
    supervisor_capacity: int | None = None,
    places: int = 1,
) -> Instance:
    """Draw a market in which each doctor lists `list_length` hospitals, which list it back.

    By default there are just enough hospitals, of `capacity` seats each. An entry ties with the
    one above it with chance `ties`, or `doctor_ties` and `hospital_ties` for each side.

    - "uniform": all lists are in random order.
    - "popularity": hospital i is drawn, and ranked high, with weight 1 / i ** `skew`.
    - "master": the hospitals all follow one ranking of the doctors, and share its ties.
    - "graded": a score is half the partner's quality and half taste, cut into `grades` grades.
      The grades make the ties, so the tie chances play no part.

    The hospitals are dealt in turn to any `supervisors`, who then do the ranking. By default their
    capacities are just enough too. Each doctor has `places` places.

    >>> generate(100, list_length=5, capacity=4, seed=1)
    <Instance: 100 doctors, 25 hospitals, 100 seats, 500 acceptable pairs>
    """
    return market_from(recipe(**locals()))


def market_from(plan: Recipe) -> Instance:
    random = np.random.default_rng(plan.seed)
    doctor = np.repeat(np.arange(plan.doctors, dtype=np.int32), plan.length)
    hospital = _lists(plan, random).ravel()

    def ranks(count: int, tie_chance: float) -> Array:
        return np.cumsum(random.random(count, np.float32) >= tie_chance, dtype=np.int32)

    def graded(partner: Array, agents: int) -> Array:
        score = (random.random(agents)[partner] + random.random(len(partner))) / 2
        return (score * plan.grades).astype(np.int32)

    ranker, ranked, entry = hospital, doctor, None
    if plan.supervisors:  # each ranks a doctor once, however many of its hospitals that one lists
        keys = (hospital % plan.supervisors).astype(np.int64) * plan.doctors + doctor
        keys, entry = np.unique(keys, return_inverse=True)
        ranker, ranked = np.divmod(keys, max(1, plan.doctors))
    if plan.model == "graded":
        level = graded(hospital, plan.hospitals), graded(ranked, plan.doctors)
    elif plan.model == "master":
        master = random.permutation(ranks(plan.doctors, plan.hospital_ties))
        level = ranks(len(doctor), plan.doctor_ties), master[ranked]
    else:
        place = inverse(sort_order(ranker, random.integers(0, 2**31, len(ranker), np.int32)))
        level = ranks(len(doctor), plan.doctor_ties), ranks(len(ranker), plan.hospital_ties)[place]
    capacity = np.full(plan.doctors, plan.places), np.full(plan.hospitals, plan.capacity)
    names = _numbered(plan.doctors, "d"), _numbered(plan.hospitals, "h")
    if entry is None:
        return Instance(names, arrange((doctor, hospital), level, capacity, renumber=True))
    level = level[DOCTORS], stated_ranks(ranker, level[HOSPITALS], plan.supervisors)[entry]
    market = supervised(
        arrange((doctor, hospital), level, capacity, renumber=(True, False)),
        np.arange(plan.hospitals) % plan.supervisors,
        np.full(plan.supervisors, plan.supervisor_capacity),
    )
    return Instance(names, market, supervisor_names=_numbered(plan.supervisors, "s"))


def _numbered(count: int, prefix: str) -> Names:
    return Names.numbered(np.arange(1, count + 1), prefix)


def _lists(plan: Recipe, random: np.random.Generator) -> Array:
    """A row of distinct hospitals for each doctor, best first."""
    lists = np.empty((plan.doctors, plan.length), np.int32)
    if lists.size == 0:
        return lists
    skewed = plan.model == "popularity"
    weight = np.arange(1.0, plan.hospitals + 1) ** -(plan.skew * skewed)
    if plan.hospitals <= 4 * plan.length or (
        skewed and plan.doctors * plan.hospitals <= DENSE_CELLS
    ):
        rows = max(1, DENSE_CELLS // plan.hospitals)
        for block in np.split(lists, range(rows, plan.doctors, rows)):
            arrival = random.exponential(size=(len(block), plan.hospitals)) / weight
            block[:] = np.argsort(arrival, axis=1)[:, : plan.length]
        return lists

    def draw(count: int, weighted: bool) -> Array:
        if weighted:
            return random.choice(plan.hospitals, count, p=weight / weight.sum())
        return random.integers(0, plan.hospitals, count, np.int32)

    lists[:] = draw(lists.size, skewed).reshape(lists.shape)
    pending, redraws = np.arange(plan.doctors), 0
    while len(pending):  # redraw each repeat; a steep skew ends with uniform draws
        order = np.argsort(lists[pending], axis=1, kind="stable")
        ordered = np.take_along_axis(lists[pending], order, axis=1)
        row, column = np.nonzero(ordered[:, 1:] == ordered[:, :-1])
        lists[pending[row], order[row, column + 1]] = draw(
            len(row), skewed and redraws < WEIGHTED_REDRAWS
        )
        pending, redraws = pending[np.unique(row)], redraws + 1
    return lists
