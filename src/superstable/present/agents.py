"""One agent's view of a result: what it got, and why not something better."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..arrays.basics import Array
from ..check.blocking import gains, level_bars, rank_to_beat
from ..market.levels import levels_of, limits_over, own_depth
from ..market.lists import DOCTORS, HOSPITALS, SIDES, ends, is_plain, pair_at
from ..market.lookup import spoken_names, spoken_supervisors
from ..market.nested import upper_quotas
from ..market.rules import Forbidden, Rule
from ..phrases import counted, listing, ordinal
from ..results.allocation_summary import move_phrase
from ..results.goals import BLANK, choice_numbers
from ..results.questions import DeleteQuestion
from ..results.record import changed_market, changes_since, off_list_pairs
from ..results.result import Result
from .facts import Fact, Section, fact_about

OFF_THE_LIST = "Off the list"
WHY_A_TIE_FELL = (
    "Among those who are ranked equal, places went by what suits the allocation as a whole, and "
    "then by a draw."
)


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
        name, partners = self.names[side][agent], self.partners(side, agent)
        bar = rank_to_beat(self.market, self.result.chosen, side)[agent]
        got = (self._got(side, agent), *self._circumstances(side, agent))
        # Once placed off their list, a doctor has no reason to ask about the rest that are off it.
        facts = tuple(
            fact._replace(text=f"{label}: {fact.text}")
            for rank, fact in sorted(self._reasons(side, agent, bar), key=lambda reason: reason[0])
            if (label := self._label(side, agent, rank)) != OFF_THE_LIST or rank < bar
        )
        if self.market[side].capacity[agent] == 0:
            otherwise = f"{name} can take nobody."
        elif len(partners):
            otherwise = f"{name} lists no other {self.words.one(1 - side)} that is as good."
        else:
            otherwise = f"{name} lists nobody."
        facts = facts or (Fact("remark", otherwise),)
        if self.result.goals and any(fact.kind == "lost on a tie" for fact in facts):
            facts += (Fact("remark", WHY_A_TIE_FELL),)
        return [Section(f"What {name} got", got), Section("Why not a better choice", facts)]

    def _got(self, side: int, agent: int) -> Fact:
        lists, name, result = self.market[side], self.names[side][agent], self.result
        partners = self.partners(side, agent)
        got, off = self.names[1 - side].phrase(partners), ends(self.market, off_list_pairs(result))
        unlisted = self.names[1 - side].phrase(off[1 - side][off[side] == agent])
        if side != DOCTORS:
            seats = counted(int(lists.capacity[agent]), "seat")
            text = f"{name} has {seats} and took {got or 'nobody'}."
            text += f" {unlisted} did not list it." * bool(unlisted)
        elif lists.capacity[agent] != 1:
            places = counted(int(lists.capacity[agent]), "place")
            text = f"{name} has {places} to fill and got {got or 'none'}."
            text += f" {name} did not list {unlisted}." * bool(unlisted)
        elif unlisted:
            text = f"{name} is placed at {got}, which is off their list."
        elif len(partners):
            rank = lists.rank[result.chosen[self.matched[side] == agent][0]]
            text = f"{name} is placed at {got}, their {ordinal(rank + 1)} choice."
        else:
            text = f"{name} is unmatched."
        if ahead := result.tie_breaks[SIDES[side]].get(result.instance.names[side][agent]):
            favoured = listing(ahead, len(ahead), 4)
            text += f" The matching rests on {name} breaking a tie in favour of {favoured}."
        if side == HOSPITALS and len(partners) < lists.capacity[agent]:
            limit = agent
            for depth, level in list(enumerate(levels_of(lists)))[own_depth(lists) + 1 :]:
                limit = int(np.asarray(level.around)[limit])
                if full := self._full(depth, limit):
                    text += f" Its {full[0]}."
        return self.fact("placed", text, side, agent, partners)

    def _circumstances(self, side: int, agent: int) -> Iterator[Fact]:
        """What else bore on the agent's place: a blank form, or a previous allocation."""
        if side != DOCTORS:
            return
        instance, name = self.result.instance, self.names[side][agent]
        if BLANK in choice_numbers(instance)[self.market[side].of(agent)]:
            yield Fact("remark", f"{name} made no choice.")
        changes, own = changes_since(self.result), instance.doctors[agent]
        if changes is None:
            return
        if move := next((move for move in changes.moves if move.doctor == own), None):
            yield self.fact("moved", f"Moved: {move_phrase(self.result, move)}.", side, agent)
        else:
            what = "keeps their place from" if own in changes.before else "had no place in"
            yield self.fact("not moved", f"{name} {what} the previous allocation.", side, agent)

    def _label(self, side: int, agent: int, rank: int) -> str:
        stated = self.result.instance.unruled or self.result.instance
        if side == DOCTORS and stated.off_list is not None:
            own = np.array(stated.market[side].of(agent), int)
            if np.any(stated.off_list[own] & (stated.market[side].rank[own] == rank)):
                return OFF_THE_LIST
        return f"{ordinal(rank + 1)} choice"

    def _reasons(self, side: int, agent: int, bar: int) -> Iterator[tuple[int, Fact]]:
        """For each choice down to the rank `bar` that the agent lacks: its rank, and why."""
        instance, lists, name = self.result.instance, self.market[side], self.names[side][agent]
        partners, stated = self.partners(side, agent), (instance.unruled or instance).market[side]
        for at in lists.of(agent):
            if lists.rank[at] <= bar and lists.partner[at] not in partners:
                yield lists.rank[at], self._why_not(side, agent, at, lists.rank[at] < bar)
        lost, own = instance.unreturned[side], np.array(stated.of(agent), int)
        for at in np.flatnonzero((lost.owner == agent) & (lost.rank <= bar)).tolist():
            if (other := lost.partner[at]) not in stated.partner[own]:  # a fixed place adds a pair
                text = f"{self.names[1 - side][other]} does not list {name} as acceptable."
                yield lost.rank[at], self.fact("not listed", text, side, agent, other)
        forbidden = own[~np.isin(stated.partner[own], lists.partner[lists.of(agent)])]
        for at in forbidden[stated.rank[forbidden] <= bar]:
            doctor, hospital = (agent, int(stated.partner[at]))[:: 1 - 2 * side]
            rule = Forbidden(instance.doctors[doctor], instance.hospitals[hospital])
            text = self._says(rule)
            yield stated.rank[at], self.fact("forbidden", text, side, agent, stated.partner[at])

    def _says(self, rule: Rule) -> str:
        return f"A rule says that {rule.words(self.words)}."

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
