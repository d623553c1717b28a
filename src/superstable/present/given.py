"""A result that the user hands in, to be shown or explained."""

from dataclasses import replace

import numpy as np

from ..check.objections import Objections
from ..errors import InputError
from ..market.instance import Instance
from ..reading.saved_results import as_document
from ..results.questions import Unasked
from ..results.record import follows_rules
from ..results.result import Result
from .verifying import Checkable, load_result


def given_result(instance: Instance, given: Checkable) -> Result:
    """It must verify. A bare table of who went where need only be weakly stable."""
    try:
        result = load_result(instance, given)
    except InputError as error:
        name, document = as_document(instance, given)
        if "stability" in document:
            raise
        try:
            result = load_result(instance, {**document, "stability": "weak"})
        except InputError as weaker:
            cause = str(weaker).removeprefix("the result")
            raise (error if cause == str(weaker) else InputError(name + cause)) from None
    if isinstance(result.question, Unasked) and follows_rules(result):  # a table names no objectors
        result = replace(result, objecting=Objections(instance).objectors(np.sort(result.chosen)))
    return result
