"""What a quantity multiplies, and whether it counts at all."""

from collections.abc import Sequence

from mkps.io.read.roles import Role, Roles
from mkps.io.read.tables.table import Table, advice

TIME: Roles = ("weight",)
MONEY: Roles = ("profit", "cost")
# The roles that each answer about the quantity multiplies.
MULTIPLIED: dict[str, Roles] = {"ignore": (), "weight": TIME, "profit": MONEY, "both": (*TIME, *MONEY)}


def refers_to_quantity(table: Table) -> bool:
    if table.kind == "orders":
        return bool(table.one("rate") or not table.one("weight"))
    return table.kind != "details" and bool(table.all("rate", "piece_time", "profit", "cost"))


def fitting_answers(bases: Sequence[tuple[Role, str]]) -> list[str]:
    """The answers about the quantity that agree with what each header says is per piece or in total."""
    answers = list(MULTIPLIED)
    for roles in (TIME, MONEY):
        said = {basis for role, basis in bases if role in roles}
        if said in ({"piece"}, {"total"}, set()):
            answers = [answer for answer in answers if (roles[0] in MULTIPLIED[answer]) == ("piece" in said)]
    return answers


def set_aside_quantity(table: Table, answer: str | None, for_book: bool, needed: bool) -> None:
    """A quantity that counts for nothing is a label, so that it cannot be wrong either."""
    if table.kind != "orders":
        return
    if answer == "ignore" and not needed:
        table.doubts.pop("quantity", None)
    if (quantity := table.one("quantity")) is None:
        _report_no_quantity(table, answer)
        return
    answers = [answer] if answer else fitting_answers([(c.role, c.heading.basis) for c in table.fields])
    if needed or table.all("made", "ordered"):
        return
    if answers == ["ignore"] and (answer or not for_book):
        reason = "as you chose" if answer else "as the headers say"
    elif (
        len(answers) > 1
        and table.distinct(quantity)
        and not (table.filled(quantity) & ~table.says(quantity, ["1"])).any()
    ):
        reason = "as it is always 1"
    else:
        return
    for column in (quantity, *table.all("pack_size")):
        column.role, column.harmless = "extra", True
    table.notice(quantity, f"The quantity is carried along and multiplies nothing, {reason}.")


def _report_no_quantity(table: Table, answer: str | None) -> None:
    mend = advice("If one does, give it the role quantity.")
    for column in table.all(*TIME, *MONEY) if answer != "ignore" else ():
        if column.heading.basis != "piece":
            continue
        if column.heading.per > 1 or table.all("price_unit", "base_quantity"):
            table.doubt(column, "This is for several pieces, and no column gives a quantity.", mend)
        else:
            is_doubtful = any(
                not other.heading.role and table.holds_numbers(other) for other in table.spare()
            )
            report = table.warn if is_doubtful else table.notice
            message = "This is per piece, and no column gives a quantity: an order is taken as one piece."
            report(column, message, mend)
    for column in table.offers("volume"):
        mend = advice("If it is a quantity that should, give it that role.", ("quantity", column))
        table.notice(column, "This is carried along and multiplies nothing.", mend)
