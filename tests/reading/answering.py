"""Answer doubts as a user who knows what the files mean."""

import superstable as ss
from superstable.reading.doubts import DoubtError
from superstable.reading.options import applied


def lists(market):
    return {
        name: " > ".join(tie if isinstance(tie, str) else " = ".join(sorted(tie)) for tie in own)
        for name, own in market.to_dicts()[0].items()
    }


def readings(files, options, most=3):
    """Each market that at most so many answers lead to: their number, the market, its options."""
    level = [options]
    for answers in range(most + 1):
        asked, level = level, []
        for own in asked:
            try:
                yield answers, ss.read(*files, **own), own
            except DoubtError as error:
                level += [applied(own, way.arguments) for way in error.doubts[0].alternatives]
            except ss.InputError:
                if not answers:
                    raise
