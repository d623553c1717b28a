"""One agent's view of a result: what it got, and why not something better."""

from functools import partial

import numpy as np

from ..arrays.basics import Array
from ..check.blocking import gains, level_bars, rank_to_beat
from ..market.levels import levels_of, limits_over, own_depth
from ..market.lists import DOCTORS, HOSPITALS, SIDES, ends, is_plain, pair_at
from ..market.lookup import spoken_names, spoken_supervisors
from ..market.nested import upper_quotas
from ..market.rules import Forbidden
from ..phrases import counted, listing, ordinal
from ..results.questions import DeleteQuestion
from ..results.record import changed_market
from ..results.result import Result
from .facts import Fact, Section, fact_about


class Outlook:
    def __init__(self, result: Result) -> None:
        self.result, self.names, self.words = (
            result,
            spoken_names(result.instance),
            result.instance.words,
        )
        self.market = changed_market(result)
        self.matched = ends(self.market, result.chosen)
        self.fact = partial(fact_about, result.instance)

    def partners(self, side: int, agent: int) -> Array:
        partners: Array = self.matched[1 - side][self.matched[side] == agent]
        return partners

    def placement(self, side: int, agent: int) -> list[Section]:
        """What an agent who was not deleted got, and each choice that it would not mind instead."""
        lists, name = self.market[side], self.names[side][agent]
        partners, bar = (
            self.partners(side, agent),
            rank_to_beat(self.market, self.result.chosen, side)[agent],
        )
        got = self.names[1 - side].phrase(partners)
        if side != DOCTORS:
            seats = counted(int(lists.capacity[agent]), "seat")
            text = f"{name} has {seats} and took {got or 'nobody'}."
        elif lists.capacity[agent] != 1:
            places = counted(int(lists.capacity[agent]), "place")
            text = f"{name} has {places} to fill and got {got or 'none'}."
        elif len(partners):
            text = f"{name} is placed at {got}, {ordinal(bar + 1)} choice."
        else:
            text = f"{name} is unmatched."
        if ahead := self.result.tie_breaks[SIDES[side]].get(
            self.result.instance.names[side][agent]
        ):
            text += (
                f" It rests on {name} breaking a tie in favour of {listing(ahead, len(ahead), 4)}."
            )
        placed = self.fact("placed", text, side, agent, partners)
        reasons = [
            (lists.rank[at], self._why_not(side, agent, at, lists.rank[at] < bar))
            for at in lists.of(agent)
            if lists.rank[at] <= bar and lists.partner[at] not in partners
        ]
        if side == HOSPITALS and len(partners) < lists.capacity[agent]:
            limit = agent
            for depth, level in list(enumerate(levels_of(lists)))[own_depth(lists) + 1 :]:
                limit = int(np.asarray(level.around)[limit])
                if full := self._full(depth, limit):
                    placed = placed._replace(text=f"{text} Its {full[0]}.")
        unreturned = self.result.instance.unreturned[side]
        for at in np.flatnonzero((unreturned.owner == agent) & (unreturned.rank <= bar)):
            other = unreturned.partner[at]
            text = f"{self.names[1 - side][other]} does not list {name} as acceptable."
            reasons.append((unreturned.rank[at], self.fact("not listed", text, side, agent, other)))
        reasons += [reason for reason in self._forbidden(side, agent) if reason[0] <= bar]
        facts = tuple(
            fact._replace(text=f"{ordinal(rank + 1)} choice: {fact.text}")
            for rank, fact in sorted(reasons, key=lambda reason: reason[0])
        )
        if not facts:
            closed = lists.capacity[agent] == 0
            text = f"{name} lists no other {self.words.one(1 - side)} that is as good."
            if not len(partners):
                text = (
                    f"{name} can take nobody." if len(lists.of(agent)) else f"{name} lists nobody."
                )
            facts = (Fact("remark", "It is closed." if closed else text),)
        return [Section(f"What {name} got", (placed,)), Section("Why not a better choice", facts)]

    def _forbidden(self, side: int, agent: int) -> list[tuple[int, Fact]]:
        """The agent's choices that a rule forbids, each with its rank."""
        instance, lists = self.result.instance, self.market[side]
        found: list[tuple[int, Fact]] = []
        stated = (instance.unruled or instance).market[side]
        own = np.array(stated.of(agent), int)
        for at in own[~np.isin(stated.partner[own], lists.partner[lists.of(agent)])]:
            doctor, hospital = (agent, int(stated.partner[at]))[:: 1 - 2 * side]
            rule = Forbidden(instance.names[DOCTORS][doctor], instance.names[HOSPITALS][hospital])
            text = f"A rule says that {rule.words(self.words)}."
            found.append(
                (
                    int(stated.rank[at]),
                    self.fact("forbidden", text, side, agent, stated.partner[at]),
                )
            )
        return found

    def _why_not(self, side: int, agent: int, at: int, would_gain: bool) -> Fact:
        lists, theirs = self.market[side], self.market[1 - side]
        other = int(lists.partner[at])
        name, other_name = self.names[side][agent], self.names[1 - side][other]
        rivals = self.partners(1 - side, other)
        own = slice(theirs.start[other], theirs.start[other + 1])
        worst = theirs.rank[own][np.isin(theirs.partner[own], rivals)].max(initial=-1)
        rank, who = theirs.rank[lists.mirror[at]], self.names[side].phrase(rivals, 4)
        has = f"{other_name} is full with {who}" if side == DOCTORS else f"{other_name} is at {who}"
        if other in self.result.removed[1 - side]:
            kind, text = "deleted", f"{other_name} was deleted."
        elif theirs.capacity[other] == 0:
            kind, text = "closed", f"{other_name} has no seats."
        elif limited := self._limited(side, int(pair_at(self.market, side, np.array([at]))[0])):
            kind, text = limited
        elif len(rivals) < theirs.capacity[other] or rank < worst:
            kind = "no gain"
            text = f"{other_name} would agree, but {name} would be no better off."
        elif rank == worst:
            kind = "lost on a tie"
            equal = who if len(rivals) == 1 else "the last of them"
            text = f"{has}, and ranks {name} equal to {equal}."
        else:
            kind = "outdone"
            text = f"{has}, and ranks {who if len(rivals) == 1 else 'each of them'} above {name}."
        if kind == "lost on a tie" and not would_gain:
            kind, text = "no gain", f"{text} But {name} would be no better off."
        return self.fact(kind, text, side, agent, other)

    def _full(self, depth: int, limit: int) -> tuple[str, Array] | None:
        """If a supervisor or a stated quota is full: words for that, and its pairs."""
        level, chosen = levels_of(self.market[HOSPITALS])[depth], self.result.chosen
        pairs = chosen[limits_over(self.market, HOSPITALS, chosen)[depth] == limit]
        quotas = upper_quotas(self.result.instance)
        if len(pairs) < level.capacity[limit]:
            return None
        if level.kind == "supervisors":
            name = f"supervisor, {spoken_supervisors(self.result.instance)[limit]},"
        elif level.kind == "quotas" and limit < len(quotas):
            name = f"quota for the category {quotas[limit].category}"
        else:
            return None
        who = self.names[DOCTORS].phrase(np.unique(ends(self.market, pairs)[DOCTORS]), 4)
        return f"{name} " + (f"was full with {who}" if who else "takes nobody"), pairs

    def _limited(self, side: int, pair: int) -> tuple[str, str] | None:
        """The kind and the text, if a quota or a supervisor's limit kept the pair out."""
        (doctors, hospitals), pairs = self.market, np.array([pair])
        doctor, hospital = (int(end[0]) for end in ends(self.market, pairs))
        rank, name = hospitals.rank[doctors.mirror[pair]], self.names[DOCTORS][doctor]
        has_room = len(self.partners(HOSPITALS, hospital)) < hospitals.capacity[hospital]
        limits = limits_over(self.market, HOSPITALS, pairs)
        for depth, level in enumerate(levels_of(hospitals)):
            if level.kind == "seats" and (side == HOSPITALS or not has_room):
                break
            if not (full := self._full(depth, limit := int(limits[depth][0]))):
                continue
            bar = level_bars(self.market, self.result.chosen, HOSPITALS)[depth][limit]
            own = full[1][ends(self.market, full[1])[DOCTORS] == doctor]
            worst = rank_to_beat(self.market, self.result.chosen, DOCTORS)[doctor]
            could_move = doctors.rank[pair] == worst and worst in doctors.rank[own]
            if could_move or rank < bar or (side == HOSPITALS and rank == bar):
                break
            place = self.names[HOSPITALS][hospital]
            text = (
                f"{place} had room, but its {full[0]}" if has_room else f"At {place}, the {full[0]}"
            )
            ranks = "ranks" if level.kind == "supervisors" else f"{place} ranks"
            if rank == bar:
                return (
                    "lost on a tie",
                    f"{text}, and {ranks} {name} equal to the last one taken. "
                    "The breaking of that tie decided it.",
                )
            ending = f", and {ranks} {name} lower." if len(full[1]) else "."
            return f"{level.kind[:-1]} full", text + ending
        return None

    def free_choices(self, side: int, agents: Array, most: int) -> list[Fact]:
        """Deleted agents who could stay if one of equal price went in their place."""
        result, lists, theirs = (
            self.result,
            self.result.instance.market[side],
            self.market[1 - side],
        )
        question, facts = result.question, []
        if not isinstance(question, DeleteQuestion) or not is_plain(self.market):
            return []
        gain = gains(self.market, result.chosen, 1 - side)
        price = np.where(
            question.changeable(result.instance, side),
            question.prices(result.instance, side),
            np.inf,
        )
        is_matched = np.zeros(lists.pairs, np.bool_)
        is_matched[result.chosen] = True
        for agent in agents[lists.capacity[agents] == 1][: 100 * most].tolist():
            own = np.array(lists.of(agent), int)
            keen = own[gain[pair_at(self.market, side, own)] >= 0]
            # Its best willing partner must stand alone, and be indifferent to the swap.
            if not len(keen) or np.count_nonzero(lists.rank[keen] == lists.rank[keen[0]]) > 1:
                continue
            partner = int(lists.partner[keen[0]])
            its = np.array(theirs.of(partner), int)
            its = its[theirs.rank[its] == theirs.rank[lists.mirror[keen[0]]]]
            swaps = theirs.partner[its[is_matched[pair_at(self.market, 1 - side, its)]]]
            swaps = swaps[(price[swaps] == price[agent]) & (lists.capacity[swaps] == 1)]
            if len(swaps) and gain[pair_at(self.market, side, keen[:1])][0] == 0:
                name = self.names[side][agent]
                instead = ("any one of " if len(swaps) > 1 else "") + self.names[side].phrase(
                    swaps, 4
                )
                text = (
                    f"Deleting {instead} instead of {name} works just as well: "
                    f"{self.names[1 - side][partner]} ranks them equally."
                )
                facts.append(self.fact("free choice", text, side, [agent, *swaps]))
            if len(facts) == most:
                break
        return facts
