"""Shares, durations and counts as people read them, in charts and on pages."""

from mkps.wording.numbers import significant_text


def percent(fraction: float) -> str:
    """A share that is never rounded to 0% or up to 100%."""
    share = round(100 * fraction, 12)
    share = min(share, 99.9) if share < 100 else share
    return (f"{share:,.1f}".removesuffix(".0") if abs(share) >= 1 else significant_text(share, 2)) + "%"


def duration(seconds: float) -> str:
    if abs(seconds) < 0.9995:
        return f"{significant_text(1000 * seconds, 3 if abs(seconds) >= 0.1 else 2)} ms"
    if abs(seconds) < 120:
        return f"{significant_text(seconds, 3)} s"
    return f"{seconds / 60:,.1f} min"


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
