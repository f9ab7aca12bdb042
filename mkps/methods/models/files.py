"""The whole model as a file for any solver."""

import math
from pathlib import Path

from mkps.instance import Instance
from mkps.methods.core.clock import Clock
from mkps.methods.first_plan import check_rules
from mkps.methods.models.coefficients import Coefficients, ModelUnit
from mkps.methods.models.paper import PaperModel
from mkps.methods.models.setups import MOST_VARIABLES


def write_model(instance: Instance, path: Path | str) -> None:
    """Write the model in the user's own units, as an .lp or .mps file by the path's suffix.

    In a very large model (3) is summed over each family's orders, which takes a third of the memory.
    Raises ``RuleConflict`` for rules that plainly cannot all hold.
    """
    clock, units, data = Clock(math.inf), instance.units, Coefficients(instance, money_step=1)
    check_rules(instance, clock)
    unit = ModelUnit(10.0**units.weight_scale.decimals, 10.0**units.money_scale.decimals)
    summed = len(data.placements.order) > MOST_VARIABLES
    model = PaperModel(data, clock, whole_orders=True, summed=summed, unit=unit).model
    if Path(path).suffix.lower() == ".mps":
        model.writeMPS(str(path), with_objsense=True)
    else:
        model.writeLP(str(path))
