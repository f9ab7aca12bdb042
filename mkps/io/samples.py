"""The instances that come with mkps."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from mkps.io.read.load import load
from mkps.model.instance import Instance
from mkps.process.resources import SAMPLES as FOLDER


class Sample(NamedTuple):
    title: str
    description: str
    file: str

    @property
    def path(self) -> Path:
        return FOLDER / self.file

    @property
    def files(self) -> list[Path]:
        """The sample's file, or those in its folder."""
        return sorted(self.path.iterdir()) if self.path.is_dir() else [self.path]


SAMPLES = {
    "order-book": Sample(
        "Order book",
        "150 orders with due dates, for three presses over four weeks. The second week is overloaded.",
        "order-book",
    ),
    "coatings": Sample(
        "Coatings plant",
        "180 orders for three filling lines, with shifts, overtime and a cleaning matrix.",
        "coatings",
    ),
    "factory": Sample(
        "Packaging plant",
        "A week's orders for three moulding machines, with more work than hours and costly mould changes.",
        "factory.csv",
    ),
    "teaching": Sample(
        "Bakery",
        "Two ovens and four doughs, to solve by hand: each rise in setup costs closes another dough.",
        "teaching.csv",
    ),
    "hm-vs-ehm": Sample(
        "HM and EHM differ",
        "Several families share each knapsack, and the two methods choose different setups.",
        "hm-vs-ehm.json",
    ),
    "paper-size": Sample(
        "The paper's size",
        "10 knapsacks and 20 families of 40 to 60 orders, generated in the shape of the paper's instances.",
        "paper-size.json",
    ),
    "limits-help": Sample(
        "EHM's limits help",
        "A small case where EHM's limits on the families lead it to the optimum, which HM misses.",
        "limits-help.json",
    ),
    "limits-cut": Sample(
        "EHM's limits cut off the optimum",
        "A small case where the best plan needs more families in a knapsack than EHM allows.",
        "limits-cut.json",
    ),
}
DEFAULT_SAMPLE = "factory"


@cache
def load_sample(key: str) -> Instance:
    instance, name = load(SAMPLES[key].files).instance, SAMPLES[key].title
    return instance.replace(name=name, book=instance.book and instance.book.replace(name=name))
