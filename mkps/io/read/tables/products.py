"""Which column of the orders names what the other tables are about: a product, or a family."""

from collections.abc import Sequence

from mkps.io.read.tables.choice import choose
from mkps.io.read.tables.kinds import products
from mkps.io.read.tables.known import Known
from mkps.io.read.tables.table import C, Field, Table, TableView, of_kind


def link_products(tables: Sequence[Table], known: Known) -> None:
    """Give the role product to the columns whose names occur both in the orders and in another table."""
    orders = of_kind(tables, "orders")
    ordered = {key for table in orders for column in _candidates(table) for key in table.keys(column)}
    families = {key for table in orders for column in table.all("family") for key in table.keys(column)}
    listed = set(known.made)
    for table in of_kind(tables, "families"):
        if column := _best_match(table, products(table), ordered | families | known.made):
            names, has_family = table.keys(column), table.one("family")
            if not has_family and names & families and not names & ordered:
                column.role = "family"
            elif not has_family or not families or names & (ordered | known.made):
                column.role = "product"
        listed |= table.keys(table.key) if table.key else set()
    for table in orders:
        matching = [c for c in _candidates(table) if c.chosen or table.keys(c) & (listed - families)]
        if column := _best_match(table, matching, listed):
            if column.role != "order":
                column.role = "product"
        else:
            choose(table, "product", [c for c in products(table) if c.role == "extra"])
            table.doubts.pop("product", None)


def _candidates(table: Table) -> list[Field]:
    """An unknown header, such as MATNR, may name the product too."""
    unknown = [column for column in table.spare()[:40] if not column.heading.role and not column.harmless]
    return [*products(table), *(column for column in unknown if not table.holds_numbers(column))]


def _best_match(table: Table, columns: list[Field], names: set[str]) -> Field | None:
    return max(columns, key=lambda column: (column.chosen, len(table.keys(column) & names)), default=None)


def product_column(table: TableView[C]) -> C | None:
    """Where there is no order number, the product names the order as well."""
    return table.one("product") or next((c for c in table.all("order") if c.heading.sense == "product"), None)
