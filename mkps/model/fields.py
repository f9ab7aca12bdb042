"""The fields of an instance, declared once.

Subsets, the store, JSON, written tables and the editor's grids follow from this declaration.
"""

from typing import Literal, NamedTuple

Rows = Literal["order", "family", "knapsack"]
# In the order of a table's columns. An "owner" is a position among the families, a "label" is text that all rows
# have or none, and a "limit" is a whole number or None for any.
KINDS = ("name", "owner", "label", "weight", "money", "limit", "extras")
TABLE_OF: dict[Rows, str] = {"order": "orders", "family": "families", "knapsack": "knapsacks"}


class Field(NamedTuple):
    """An argument of ``Instance`` that has a value for each of some ``rows``."""

    name: str
    rows: Rows
    kind: str
    header: str  # in tables, and but for the names also in JSON

    @property
    def is_amount(self) -> bool:
        return self.kind in ("weight", "money")

    @property
    def by_knapsack(self) -> bool:
        """Whether a row may have a value for each knapsack, where NaN means "cannot go there"."""
        return self.is_amount and self.rows != "knapsack"


# In the order of the keys in JSON.
FIELDS = (
    Field("knapsacks", "knapsack", "name", "knapsack"),
    Field("capacity", "knapsack", "weight", "capacity"),
    Field("machines", "knapsack", "label", "machine"),
    Field("periods", "knapsack", "label", "period"),
    Field("families", "family", "name", "family"),
    Field("max_knapsacks", "family", "limit", "max_knapsacks"),
    Field("setup_weight", "family", "weight", "setup_weight"),
    Field("setup_cost", "family", "money", "setup_cost"),
    Field("orders", "order", "name", "order"),
    Field("family_of", "order", "owner", "family"),
    Field("weight", "order", "weight", "weight"),
    Field("profit", "order", "money", "profit"),
    Field("extras", "order", "extras", "extras"),
)


def fields_of(rows: Rows, *kinds: str) -> list[Field]:
    """The fields of these rows, or only those of some kinds."""
    return [field for field in FIELDS if field.rows == rows and field.kind in (kinds or KINDS)]


def json_keys(rows: Rows) -> list[str]:
    """The keys that an entry for one of these rows may have besides "name"."""
    return [field.header for field in fields_of(rows) if field.kind not in ("name", "owner")]
