from .check.verify import verify_result as _v
from .matching.algorithm_1 import algorithm_1
from .matching.solving import solve
from .model.errors import InputWarning, InputError
from .model.instance import Instance
from .repair.coverage import reduce_minimum_coverage
from .repair.repairing import repair
from .repair.trade_off import frontier
from .model.document import from_document


def verify(i, r):
    return _v(from_document(i, r) if isinstance(r, dict) else r)
