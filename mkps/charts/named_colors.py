"""The colour that a name stands for, so that red paint is not drawn in blue."""

import re
from collections.abc import Sequence
from functools import lru_cache

# Each with its usual abbreviation, and its words in German, Dutch, French, Spanish and Italian where they are distinct.
_WORDS = {
    "#f7f7f4": "white wht weiss weiß blanc blanche blanco bianco",
    "#f1e3b8": "cream crm ivory magnolia beige vanilla creme crème",
    "#f0cf35": "yellow yel lemon gelb geel jaune amarillo giallo",
    "#d4a62a": "gold ochre mustard",
    "#f08a28": "orange amber oranje naranja arancione",
    "#d63c35": "red scarlet crimson rot rood rouge rojo rosso",
    "#8c2338": "burgundy maroon bordeaux",
    "#ec8fb8": "pink rose rosa roze",
    "#cf3a9c": "magenta fuchsia",
    "#8a5cc9": "purple violet lilac lila violett paars",
    "#3b74d9": "blue blu blau blauw bleu azul",
    "#25397a": "navy indigo",
    "#35b5c4": "cyan turquoise teal aqua",
    "#36a05c": "green grn grün gruen groen vert verde",
    "#9ccc3c": "lime",
    "#7a7d32": "olive khaki",
    "#8a5a34": "brown brn chocolate braun bruin brun marron marrón",
    "#c4c8ce": "silver silber",
    "#92979f": "grey gray gry grau grijs gris grigio",
    "#3d4148": "anthracite charcoal graphite",
    "#1b1c20": "black blk schwarz zwart noir negro nero",
}
_COLORS = {word: color for color, words in _WORDS.items() for word in words.split()}
# For the other names beside those: muted tones, which are not mistaken for one of them.
_MUTED = ("#b99a74", "#7fa8a4", "#b59bb5", "#a3ab7c", "#c79a8c", "#8c9cb8", "#7d6f5c", "#5f7f78")
_SHADE = 0.09  # how far towards grey each further name of the same colour goes


@lru_cache(maxsize=4_096)  # a chart asks for the product of every order
def named_color(name: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return next((_COLORS[word] for word in words if word in _COLORS), None)


def colors_of(names: Sequence[str], palette: Sequence[str]) -> list[str]:
    """A colour for each name: its own if it has one. The ``palette`` serves where no name has."""
    own = [named_color(name) for name in names]
    others = _MUTED if any(own) else palette
    colors, used = [], dict[str | None, int]()
    for color in own:
        earlier = used[color] = used.get(color, -1) + 1
        colors.append(_greyed(color, _SHADE * (earlier % 4)) if color else others[earlier % len(others)])
    return colors


def _greyed(color: str, share: float) -> str:
    return "#" + bytes(round(part + share * (128 - part)) for part in bytes.fromhex(color[1:])).hex()
