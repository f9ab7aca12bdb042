"""Building the instance, and saying so if that rounded any number."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mkps.io.read.findings import Log
from mkps.io.read.roles import MONEY_ROLES
from mkps.model.amounts import Floats
from mkps.model.instance import Instance
from mkps.wording.findings import Finding


def checked_instance(log: Log, numbers: Mapping[str, Floats], **others: Any) -> Instance:
    instance = Instance(**numbers, **others)  # type: ignore[arg-type]
    for role, values in numbers.items():
        scale = instance.units.money_scale if role in MONEY_ROLES else instance.units.weight_scale
        count, example = 0, 0.0
        for block in np.array_split(values.ravel(), values.size // (1 << 20) + 1):
            changed = block[np.abs(np.round(block, scale.decimals) - block) > 1e-14 * np.abs(block)]
            count, example = count + len(changed), changed[0] if len(changed) and not count else example
        if count:
            kept = scale.text(round(example * 10**scale.decimals))
            what = f"{role.replace('_', ' ')} {example:.15g}"
            message = f"The {what} has too many decimals and was rounded to {kept}."
            log.notice(Finding(message), count)
    return instance
