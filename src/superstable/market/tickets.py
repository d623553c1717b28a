"""The draw of a lottery. Schemes audit by it, so a seed's tickets never change."""

from collections.abc import Callable
from functools import cache
from hashlib import blake2b
from threading import Lock

import numpy as np

from ..arrays.basics import Array, scramble
from .instance import Instance
from .lists import DOCTORS, HOSPITALS, SIDES, ends
from .names import Names

# For a side and some pairs, a number for each. In a tie the lower one wins.
Tickets = Callable[[int, Array], Array]


def draw(names: Names, label: str, seed: int) -> Array:
    """A number for each name, from the seed and the name alone."""
    begun, digests = blake2b(f"{seed}:{label}:".encode(), digest_size=8).copy, bytearray()
    for name in names:  # a copy of the hash costs half as much as a new one
        state = begun()
        state.update(name.encode())
        digests += state.digest()
    return np.frombuffer(digests, ">u8").astype(np.uint64)


def lottery_tickets(instance: Instance, seed: int, lottery: str) -> Tickets:
    """The names are drawn when a ticket is first asked for, so a market without ties draws none."""
    market, supervisors = instance.market, instance.market[HOSPITALS].supervisors

    once, turn = cache(lambda side: draw(instance.names[side], SIDES[side], seed)), Lock()

    def drawn(side: int) -> Array:
        with turn:  # the two sides' threads would each draw the doctors
            return once(side)

    def tickets(side: int, pairs: Array) -> Array:
        doctor, hospital = ends(market, pairs)
        own: Array = drawn(DOCTORS)[doctor]
        if side == HOSPITALS and lottery == "single":
            return own
        if side == HOSPITALS and supervisors and instance.supervisor_names:
            supervisor = draw(instance.supervisor_names, "supervisors", seed)
            return scramble(own ^ supervisor[supervisors.of[hospital]])
        shared = scramble(own ^ drawn(HOSPITALS)[hospital])
        return shared if side == DOCTORS else scramble(shared)

    return tickets
