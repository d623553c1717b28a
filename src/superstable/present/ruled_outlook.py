"""One agent's view of an allocation under rules, where a free seat may still be out of reach."""

from collections.abc import Iterator

import numpy as np

from ..check.objections import NO_PAIR, Mover, Objections
from ..market.lists import DOCTORS, HOSPITALS, pair_at
from ..market.lookup import spoken_supervisors
from ..market.nested import PairLimits, upper_quotas
from ..market.rules import Fixed, Forbidden, HospitalRule, Rule
from ..results.result import Result
from ..results.under_rules import because_fixed, closures
from .agents import Outlook
from .facts import Fact

Reason = tuple[str, str]  # a fact's kind and its text


class RuledOutlook(Outlook):
    """Its reasons come from the checker, so they follow the definition of stability."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.judge, chosen = Objections(result.instance), np.sort(result.chosen)
        self.mover, self.objects = Mover(self.judge, chosen), self.judge.pairs(chosen)
        self.wanted, self.on_a_tie = self.judge.wanted(chosen), self.judge.pairs(chosen, margin=0)

    def _circumstances(self, side: int, agent: int) -> Iterator[Fact]:
        yield from super()._circumstances(side, agent)
        name = self.result.instance.names[side][agent]
        if side == HOSPITALS and (why := dict(closures(self.result)).get(name)):
            yield self.fact("not running", f"It is closed: {why}.", side, agent)
        for rule in self.result.instance.rulebook:
            own = isinstance(rule, HospitalRule | Fixed) and rule.hospital == name
            if (own if side else name in rule.doctor_names()) and not isinstance(rule, Forbidden):
                yield self.fact("rule", self._says(rule), side, agent)

    def _why_not(self, side: int, agent: int, at: int, would_gain: bool) -> Fact:
        pair = int(pair_at(self.market, side, np.array([at]))[0])
        doctor, hospital = int(self.judge.doctor[pair]), int(self.judge.hospital[pair])
        name, place = self.names[DOCTORS][doctor], self.names[HOSPITALS][hospital]
        seats = self.market[HOSPITALS].capacity[hospital]
        if not seats:
            kind, text = "closed", f"{place} has no seats."
        elif not self.wanted[pair]:
            kind, text = "no gain", f"{name} would be no better off at {place}."
        elif self.objects[pair]:
            kind, text = "objects", self._objection(doctor, name, place)
        elif self.judge.fixed[doctor] and self.market[DOCTORS].capacity[doctor] == 1:
            kind, text = "rule", self._says(self._fixing(doctor))
        elif len(self.partners(HOSPITALS, hospital)) < seats:
            kind, text = self._despite_a_seat(pair, name, place)
        else:
            kind, text = self._for_want_of_a_seat(pair, name, place)
        return self.fact(kind, text, side, agent, hospital if side == DOCTORS else doctor)

    def _fixing(self, doctor: int) -> Fixed:
        name = self.result.instance.doctors[doctor]
        return next(rule for rule in self.result.instance.rulebook.of(Fixed) if rule.doctor == name)

    def _objection(self, doctor: int, name: str, place: str) -> str:
        taker = f"{place} or its supervisor" if self.result.instance.supervisor_names else place
        text = f"{taker} took someone who is ranked below {name}, who could therefore object."
        own, judge = self.partners(DOCTORS, doctor), self.judge
        sizes = np.bincount(self.matched[HOSPITALS], minlength=len(judge.minimum))
        if len(holds := own[(judge.must_run & (sizes == judge.minimum))[own]]):
            holder, instance = self.names[HOSPITALS][holds[0]], self.result.instance
            why = because_fixed(instance.rulebook, instance.hospitals[holds[0]], self.words)
            return f"{text} But {holder} must run{why}, and it needs {name} to reach its minimum."
        return f"{text} No stable allocation that keeps the rules was found."

    def _despite_a_seat(self, pair: int, name: str, place: str) -> Reason:
        hospital, move = self.judge.hospital[pair], self.mover.ways(pair)[0]
        runs = len(self.partners(HOSPITALS, hospital))
        start = f"{place} has a free seat" if runs else f"{place} is closed"
        moving = f"moving {name} there"
        if move.leaves != NO_PAIR:
            moving += f" from {self.names[HOSPITALS][self.judge.hospital[move.leaves]]}"
        obstacle = self.mover.obstacle(move)
        if isinstance(obstacle, Rule):
            return (
                "rule",
                f"{start}, and {moving} would break a rule: {obstacle.words(self.words)}.",
            )
        if isinstance(obstacle, PairLimits):
            supervisor = spoken_supervisors(self.result.instance)[obstacle.of[pair]]
            return "supervisor full", f"{start}, and its supervisor, {supervisor}, is full."
        if obstacle is None:  # only in an allocation that is not stable
            return "free seat", f"{start}, and no rule is against {moving}."
        who = self.names[DOCTORS].phrase(obstacle, 4)
        return "others object", f"{start}, and after {moving}, {who} could object."

    def _for_want_of_a_seat(self, pair: int, name: str, place: str) -> Reason:
        judge, chosen = self.judge, self.result.chosen
        held = chosen[judge.hospital[chosen] == judge.hospital[pair]]
        full = f"{place} is full with {self.names[DOCTORS].phrase(judge.doctor[held], 4)}"
        no_better = held[judge.rank[held] >= judge.rank[pair]]
        if not len(no_better):
            return "outdone", f"{full}, and ranks {name} lower."
        if self.on_a_tie[pair]:
            last = "the last whom no rule keeps there"
            if np.all(judge.rank[no_better] == judge.rank[pair]):
                last = "the last of them"
            return "lost on a tie", f"{full}, and ranks {name} equal to {last}."
        if judge.fixed[judge.doctor[pair]]:
            return "rule", f"{full}. {self._says(self._fixing(judge.doctor[pair]))}"
        if judge.fixed[judge.doctor[no_better]].all():
            return "rule", f"{full}. {self._says(self._fixing(judge.doctor[no_better[0]]))}"
        quotas = next(level for level in judge.levels if level.kind == "quotas")
        rule = upper_quotas(self.result.instance)[quotas.of[pair]]
        return "rule", f"{full}, and its quota is reached. {self._says(rule)}"
