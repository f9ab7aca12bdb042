"""Making the names of one table meet those of another: by a second name, by a near spelling, or split from a list."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from difflib import get_close_matches

import numpy as np

from mkps.io.names import knapsack_key, split_names
from mkps.io.read.cells.grid import TEXT
from mkps.io.read.roles import Role, Roles
from mkps.io.read.rows.table import Rows, Typed
from mkps.io.read.tables.table import of_kind
from mkps.io.read.tables.vocabulary import CELL_WORDS, fold, squash

_JOINED = re.compile(r"[,;/|+&\n]| or ")
_PARTS = re.compile(r"[][():]| [-–|] ")
_MADE: Roles = ("product", "family", "before", "after", "set_up_for")


def join_names(tables: Sequence[Rows]) -> None:
    if len(tables) < 2:
        return
    for table in tables:
        for other in table.all("other_name"):
            own = table.one("knapsack") if table.kind == "knapsacks" else table.key
            if own:
                pairs = zip(table.cells(other).tolist(), table.cells(own).tolist(), strict=True)
                taken = table.keys(own)
                names = {
                    key: name for cell, name in pairs if cell and (key := knapsack_key(cell)) not in taken
                }
                _respell(
                    tables, ("knapsack", "allowed", "barred") if own.role == "knapsack" else _MADE, names
                )
    lookups = of_kind(tables, "families")
    if routed := _names_in(lookups, "knapsack"):
        for table in (table for table in tables if table.kind not in ("families", "orders", "details")):
            _mend_machines(table, routed)
        for table in (
            table for table in tables if table.kind in ("orders", "knapsacks", "shifts", "downtime")
        ):
            _match_parts(table, "knapsack", routed)
            if not table.one("family"):
                _match_parts(table, "product", _names_in(lookups, "product", "family"))
    if listed := _names_in(lookups, "product", "family"):
        # A spreadsheet drops the zeros before a number in one export and not in another.
        bare = {_bare(cell): cell for cell in listed.values()}
        named = _names_in([table for table in tables if table.kind != "families"], *_MADE)
        names = {
            key: bare[_bare(cell)] for key, cell in named.items() if key not in listed and _bare(cell) in bare
        }
        if names and len(bare) == len(listed):
            _respell(tables, _MADE, names)


def nearest(name: str, among: Iterable[str], least: float = 0.6) -> str | None:
    """The most alike of some names, if any is alike at all."""
    names = {squash(other): other for other in among}
    return next((names[found] for found in get_close_matches(squash(name), names, 1, least)), None)


def _bare(cell: str) -> str:
    return re.sub(r"(?<!\d)[#0]+(?=\d)", "", knapsack_key(cell))


def _is_slip(one: str, other: str) -> bool:
    """Whether two names differ only in zeros, or by one letter that is missing, added or swapped within a word."""
    short, long = sorted((_bare(one), _bare(other)), key=len)
    if short == long:
        return True
    if len(long) < 5:
        return False
    letters = [at for at in range(1, len(long)) if long[at].isalpha()]
    slips = {long[:at] + long[at + 1 :] for at in letters}
    slips |= {
        long[: at - 1] + long[at] + long[at - 1] + long[at + 1 :] for at in letters if long[at - 1].isalpha()
    }
    return short in slips and fold(one).split()[1:][-1:] == fold(other).split()[1:][-1:]


def _mend_machines(table: Rows, routed: Mapping[str, str]) -> None:
    """A machine that no routing has is a slip for one that it has, if that one lacks just those rows."""
    if len(columns := table.all("knapsack")) != 1 or columns[0].names_periods:
        return
    own = _names_in([table], "knapsack")
    strangers = [cell for key, cell in own.items() if key not in routed][:50]
    keys = list(map(knapsack_key, table.names("knapsack"))) if strangers else []
    when = list(zip(*table.texts("period", "days", "start", "before", "after"), strict=True))
    for cell in strangers:
        if len(meant := [name for name in routed.values() if _is_slip(cell, name)]) == 1:
            pair = knapsack_key(cell), knapsack_key(meant[0])
            first, second = ({row for key, row in zip(keys, when, strict=True) if key == one} for one in pair)
            if first.isdisjoint(second):
                message = f'The routing has no "{cell}", so it was read as "{meant[0]}".'
                report = table.notice if _bare(cell) == _bare(meant[0]) else table.warn
                report(columns[0], message, "Correct the spelling, or add it to the routing.")
                _respell([table], ("knapsack",), {pair[0]: meant[0]})


def _match_parts(table: Rows, role: Role, listed: Mapping[str, str]) -> None:
    """In "[H80] Hinge" or "100 - Press 1", one part is the name that is ``listed``, if no other cell has it too."""
    meant = {
        key: {key} if key in listed else listed.keys() & map(knapsack_key, _PARTS.split(cell))
        for key, cell in _names_in([table], role).items()
    }
    uses = Counter(key for own in meant.values() for key in own)
    names = {
        key: listed[own]
        for key in meant.keys() - listed.keys()
        if len(meant[key]) == 1
        for own in meant[key]
        if uses[own] == 1
    }
    if names:
        _respell([table], (role,), names)


def _respell(tables: Sequence[Rows], roles: Sequence[Role], names: Mapping[str, str]) -> None:
    """``names`` are the new spellings by the keys of the old."""
    for table in tables:
        for column in table.all(*roles):
            cells = table.cells(column).tolist()
            new = {cell: names[key] for cell in set(cells) if (key := knapsack_key(cell)) in names}
            if new:
                first = next(cell for cell in cells if cell in new)
                table.notice(
                    column,
                    f'Names were matched with those of another table, as "{first}" with "{new[first]}".',
                )
                column.texts = np.array([new.get(cell, cell) for cell in cells], TEXT)


def split_shared_rows(tables: Sequence[Rows], given: frozenset[str]) -> None:
    """Repeat each row that names several knapsacks, or several families, once for each. ``given`` are keys."""
    lookups = of_kind(tables, "families")
    others = [table for table in tables if table.kind != "knapsacks" and table not in lookups]
    made = _names_in(others, "family", "product") if lookups else {}
    for table in (table for table in lookups if table.key):
        # A row for each machine with its capacity makes all families where it names none.
        whole = bool(table.one("capacity")) and len(set(table.names("knapsack"))) == len(table.rows)
        anything = list(made.values()) if whole else []
        _split(table, (table.all("product") or table.all("family"))[0], made.keys(), anything)
    listed = {*given, *_names_in(of_kind(tables, "knapsacks"), "knapsack")}
    single = _names_in([*lookups, *others], "knapsack")
    single = {key: cell for key, cell in single.items() if fold(cell) not in CELL_WORDS["anywhere"]}
    known = listed | {
        key for key, cell in single.items() if cell.isalnum() or not (listed or _JOINED.search(cell))
    }
    for table in (*lookups, *others):
        if len(columns := table.all("knapsack")) == 1:
            _split(table, columns[0], known, [""])


def _names_in(tables: Sequence[Rows], *roles: Role) -> dict[str, str]:
    """Each cell by its key."""
    cells = (cell for table in tables for column in table.all(*roles) for cell in table.all_distinct(column))
    return {knapsack_key(cell): cell for cell in cells if cell}


def _split(table: Rows, column: Typed, known: Container[str], anything: list[str]) -> None:
    """``anything`` takes the place of a cell that is empty or says any, unless it is empty itself."""
    cells = table.cells(column).tolist()
    parts = {cell: split_names(cell, known) for cell in set(cells)}
    for cell in parts if anything else ():
        if not cell or (fold(cell) in CELL_WORDS["anywhere"] and knapsack_key(cell) not in known):
            parts[cell] = anything
    if any(own != [cell] for cell, own in parts.items()):
        counts = np.array([len(parts[cell]) for cell in cells])
        table.remark(counts > 1, column, "{} was read as several names.")
        table.keep(np.repeat(np.arange(len(cells)), counts))
        column.texts = np.array([part for cell in cells for part in parts[cell]], TEXT)
