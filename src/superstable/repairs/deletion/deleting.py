"""What deletion's own searches need of their task."""

from abc import ABC

from ...arrays.basics import Mask
from ...market.lists import DOCTORS, HOSPITALS, Market
from ..search.task import Task


class Deleting(Task, ABC):
    def everyone(self, side: int) -> Mask:
        gone = self.nobody()
        self.sides(gone)[side][:] = True
        return gone

    def without(self, gone: Mask) -> Market:
        doctors, hospitals = self.sides(gone)
        return self.market[DOCTORS].without(doctors), self.market[HOSPITALS].without(hospitals)
