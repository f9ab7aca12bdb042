"""The shape of a JSON text, found without parsing it, so that a file past a limit is refused at once."""

import numpy as np

from mkps.io.read.findings import refusal
from mkps.io.read.sources import MAX_JSON_DEPTH, over_limit
from mkps.model.amounts import Ints
from mkps.model.limits import MAX_ORDERS, MAX_PAIRS

MOST_CONTAINERS = 5 * MAX_ORDERS  # an order, its two lists, its extras and a rule
MOST_VALUES = 2 * MAX_PAIRS + 10 * MAX_ORDERS  # a weight and a profit for each pair, and all the rest
MOST_TEXTS = 15 * MAX_ORDERS
_BYTES_AT_ONCE = 1 << 20
_MOST_KEYS = 500_000  # looked at in one search
_KEY_REACH = 200  # bytes before a list in which its key is looked for


class Outline:
    """Where the lists and objects of a text begin, and how deep they lie. Building it checks the limits."""

    def __init__(self, file: str, data: bytes) -> None:
        self._data = data
        if b"\\" in data:  # so that every quotation mark that is left opens or closes a text
            data = data.replace(b"\\\\", b"  ").replace(b'\\"', b"  ")
        text = np.frombuffer(data, np.uint8)
        starts, depths = [np.zeros(0, np.int64)], [np.zeros(0, np.int8)]
        quotes = commas = containers = depth = 0
        for first in range(0, len(text), _BYTES_AT_ONCE):
            block = text[first : first + _BYTES_AT_ONCE]
            folded = block | 0x20  # a square bracket becomes a curly one
            at = np.flatnonzero((block == ord('"')) | (folded == ord("{")) | (folded == ord("}")))
            is_quote = block[at] == ord('"')
            in_text = np.logical_xor.accumulate(is_quote) ^ bool(quotes % 2)
            brackets = at[~(is_quote | in_text)]
            opens = folded[brackets] == ord("{")
            levels = depth + np.where(opens, 1, -1).cumsum()
            if levels.max(initial=0) > MAX_JSON_DEPTH:
                message = f"The JSON is nested too deeply: the limit is {MAX_JSON_DEPTH} levels."
                raise refusal(message, file)
            depth = int(levels[-1]) if len(levels) else depth
            starts.append(first + brackets[opens])
            depths.append(levels[opens].clip(0).astype(np.int8))
            quotes += int(np.count_nonzero(is_quote))
            commas += int(np.count_nonzero(block == ord(",")))
            containers += len(starts[-1])
            for count, most, what in (
                (containers, MOST_CONTAINERS, "lists and objects"),
                (commas, MOST_VALUES, "values"),
                (quotes // 2, MOST_TEXTS, "keys and texts"),
            ):
                if count > most:
                    raise over_limit(file, "too large", f"{most:,} {what}")
        self._starts, self._depths = np.concatenate(starts), np.concatenate(depths)
        self._is_list = text[self._starts] == ord("[")

    def entries(self, key: str, parents: Ints | None = None) -> Ints:
        """The objects in the lists under ``key`` of these objects, or of the top one.

        Objects are given by their place among all that begin in the text. A list whose key is spelt with
        escapes is missed, so a count from here is never too high, and is checked again after parsing.
        """
        if parents is None:
            parents = np.flatnonzero(self._depths == 1)[:1]
        lists = self._children(parents)
        lists = lists[self._is_list[lists]][:_MOST_KEYS]
        ending = f'"{key}":'.encode()
        named = [
            b"".join(self._data[max(start - _KEY_REACH, 0) : start].rsplit(None, 2)[-2:]).endswith(ending)
            for start in self._starts[lists].tolist()
        ]
        found = self._children(lists[np.array(named, bool)])
        return found[~self._is_list[found]]

    def _children(self, parents: Ints) -> Ints:
        """The lists and objects directly inside these, which all lie at one depth."""
        if not len(parents):
            return parents
        depth = self._depths[parents[0]]
        peers, deeper = np.flatnonzero(self._depths == depth), np.flatnonzero(self._depths == depth + 1)
        return deeper[np.isin(peers, parents)[np.searchsorted(peers, deeper) - 1]]
