"""Planning a survey before it is measured."""

from collections.abc import Sequence

from ..analysis.economy import LEAST_REDUNDANCY, needless_sights
from ..methods.adjust import adjust
from ..model.edits import TakeAsDesign
from ..settings import ConditionStyle, Estimable, Grouping, Method
from .adjusting import Adjustment, options_for
from .survey import Survey


def plan(
    survey: Survey,
    *,
    standard: str | None = None,
    pairs: str | Sequence[tuple[str, str]] | None = None,
    corners: str | Sequence[str] | None = None,
    economise: bool = False,
    least_redundancy: float | None = None,
    method: Method | None = None,
    grouping: Grouping | None = None,
    conditions: ConditionStyle | None = None,
    estimate: Estimable | Sequence[Estimable] | None = None,
) -> Adjustment:
    """The precision and reliability that the observations will give. What needs values is None.

    `economise` leaves out the sights that the standard does not need, but keeps each redundancy number at
    `least_redundancy` or more.
    """
    tested = {"standard": standard, "pairs": pairs, "corners": corners}
    options = options_for(survey, method=method, grouping=grouping, conditions=conditions, estimate=estimate, **tested)
    project = survey._project.edited([TakeAsDesign()])
    result = adjust(project.network, options)
    floor = LEAST_REDUNDANCY if least_redundancy is None else least_redundancy
    if economise and (edit := needless_sights(result, floor)):
        project = project.edited([edit])
        result = adjust(project.network, options)
    return Adjustment(Survey(project), result)
