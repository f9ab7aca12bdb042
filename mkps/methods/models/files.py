"""The whole model as a file for any solver."""

import math
from pathlib import Path

from mkps.methods.core.clock import Clock
from mkps.methods.first_plan import check_rules
from mkps.methods.models.coefficients import Coefficients, ModelUnit
from mkps.methods.models.paper import PaperModel
from mkps.methods.models.setups import MOST_VARIABLES
from mkps.methods.models.solvers.sparse import SparseModel
from mkps.model.commitments import as_plain_rules
from mkps.model.instance import Instance


def write_model(instance: Instance, path: Path | str) -> None:
    """Write the model in the user's own units, as an .lp or .mps file by the path's suffix.

    A very large model is built without PuLP, and with (3) summed over each family's orders, to save memory.
    Raises ``RuleConflict`` for rules that plainly cannot all hold.
    """
    instance = as_plain_rules(instance)
    clock, units, data = Clock(math.inf), instance.units, Coefficients(instance, money_step=1)
    check_rules(instance, clock)
    unit = ModelUnit(10.0**units.weight_scale.decimals, 10.0**units.money_scale.decimals)
    path = Path(path)
    if len(data.placements.order) > MOST_VARIABLES:
        sparse = SparseModel()
        PaperModel(data, clock, whole_orders=True, summed=True, unit=unit, model=sparse)
        sparse.write(str(lower := path.with_suffix(path.suffix.lower())))  # HiGHS knows no suffix in capitals
        lower.replace(path)
    elif path.suffix.lower() == ".mps":
        PaperModel(data, clock, whole_orders=True, unit=unit).model.writeMPS(str(path), with_objsense=True)
    else:
        PaperModel(data, clock, whole_orders=True, unit=unit).model.writeLP(str(path))
