"""The Gantt chart: machines down and time across, with orders, changeovers, closed hours, overtime and now."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from itertools import chain, groupby, pairwise
from string import digits
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from mkps.book.dates import MINUTES_IN_DAY
from mkps.book.spans import Span, merged, without
from mkps.charts.bars import FIXED_LEGEND, add_legend, solid
from mkps.charts.named_colors import colors_of, named_color
from mkps.charts.theme import (
    ACCENT,
    FAMILY_COLORS,
    HOVER,
    LATE,
    LOSS,
    NEUTRAL,
    escape,
    ink_on,
    name_axis,
    new_figure,
    tick,
)
from mkps.scheduling.earlier import minute_at
from mkps.scheduling.plant_calendar import moment_of
from mkps.scheduling.result import days_text
from mkps.scheduling.schedule import Schedule, ScheduledOrder
from mkps.wording.dates import short_date, short_time
from mkps.wording.numbers import amount

_MOST_ORDERS = 1_000  # above so many in view, a bar is a run of one family: browsers draw more bars slowly
_HAIRLINE = 1 / 300  # of the width of the chart
_MOST_IN_LEGEND = 14
_EPOCH = minute_at(datetime(1970, 1, 1))
_CLOSED, _DIMMED = "rgba(138, 145, 158, 0.16)", "rgba(138, 145, 158, 0.4)"
_OUTLINE, _DARK = "rgba(0, 0, 0, 0.45)", 130  # a colour with no channel above that gets a grey outline
_CHANGEOVER = solid("#737b89")
_PALETTE = [color for color in FAMILY_COLORS if color not in ("#e5645a", "#ab3a32")]  # red means late
_DOWN = solid("rgba(221, 90, 78, 0.25)") | {"pattern": {"shape": "x", "size": 7, "fgcolor": LOSS}}
_PICKED = {"color": "rgba(0, 0, 0, 0)", "line": {"width": 3, "color": ACCENT}}
_TICKS = [
    {"dtickrange": [None, 86_399_999], "value": "%H:%M<br>%-d %b"},
    {"dtickrange": [86_400_000, None], "value": "%a %-d %b"},
]


class _Bar(NamedTuple):
    machine: int
    start: int  # in minutes on the wall clock
    end: int
    hover: str = ""
    label: str = ""
    color: str = ""
    position: int = -1  # in the book's orders


def gantt_chart(
    schedule: Schedule,
    *,
    window: tuple[datetime, datetime] | None = None,
    highlight: Collection[int] | None = None,
    marked: int | None = None,
) -> go.Figure:
    """Only what lies in the ``window`` is drawn. With ``highlight``, only the orders at these positions in the book
    keep their colour, and the ``marked`` one is framed. The custom data of an order's bar is its position.
    """
    shop = schedule.shop
    first, last = map(minute_at, window or extent(schedule))
    rows = [row for row in schedule if minute_at(row.end) > first and minute_at(row.changeover_start) < last]
    machines = _in_reading_order(shop.machines)
    places = [shop.machines.index(name) for name in machines]
    working = [_working_spans(schedule, m, first, last, len(rows) > _MOST_ORDERS) for m in places]
    family_colors = dict(
        zip(names := list(dict.fromkeys(shop.families)), colors_of(names, _PALETTE), strict=True)
    )
    followed = None if highlight is None else set(highlight)
    orders, changeovers, late = list[_Bar](), list[_Bar](), list[_Bar]()
    for run in _runs(rows, followed):
        row, m = run[0], machines.index(run[0].machine)
        begins, starts, ends = map(minute_at, (row.changeover_start, row.start, run[-1].end))
        is_dimmed = followed is not None and row.position not in followed
        color = _DIMMED if is_dimmed else _color(row, family_colors[row.family])
        label = tick(row.order if len(run) == 1 else row.family)
        orders += _pieces(_Bar(m, starts, ends, _hover(run), label, color, row.position), working[m])
        changeovers += _pieces(_Bar(m, begins, starts, _changeover_hover(row)), working[m])
        for spans in merged((minute_at(each.start), minute_at(each.end)) for each in run if each.days_late):
            late += _pieces(_Bar(m, *spans), working[m])

    figure = _empty_chart(machines, first, last)
    closed = [_Bar(m, *span) for m, spans in enumerate(working) for span in without([(first, last)], spans)]
    down = [_Bar(m, *span, "Down") for m, place in enumerate(places) for span in shop.calendar.lost[place]]
    overtime = [
        _Bar(machines.index(shift.machine), minute_at(shift.start), minute_at(shift.end), "Overtime")
        for shift in schedule.overtime
    ]
    down, overtime = (
        [bar for bar in bars if bar.end > first and bar.start < last] for bars in (down, overtime)
    )
    marks = [(minute, minute + 1) for minute in (shop.calendar.start, shop.calendar.frozen_until)]
    _narrow_closed_hours(
        figure, without([(first, last)], [*chain(*working), *marks, *(bar[1:3] for bar in down + overtime)])
    )
    _add(figure, "Closed", closed, solid(_CLOSED), -0.5, 1)
    _add(figure, "Down", down, _DOWN, -0.4, 0.8)
    _add(figure, "Overtime", overtime, solid(LATE), -0.44, 0.1)
    _add(figure, "Changeover", changeovers, _CHANGEOVER, -0.12, 0.24)
    _add_orders(figure, orders, last - first)
    for row in rows:
        if row.position == marked:
            frame = _Bar(machines.index(row.machine), minute_at(row.start), minute_at(row.end))
            _add(figure, "Picked", [frame], _PICKED, -0.36, 0.72)
    _add(figure, "Late", late, {"color": LOSS, "line": {"width": 1, "color": LOSS}}, 0.35, 0.08)
    if len(shown := dict.fromkeys(row.family for row in rows)) <= _MOST_IN_LEGEND:
        add_legend(
            figure, [(tick(name), _outlined(color)) for name, color in family_colors.items() if name in shown]
        )
    is_crowded = 0 <= shop.calendar.frozen_until - shop.calendar.start < (last - first) / 15
    start = "" if is_crowded else "Now" if shop.calendar.now else "Start"
    _mark(figure, start, shop.calendar.start, first, last)
    _mark(figure, "Frozen until", shop.calendar.frozen_until, first, last, "dot")
    return figure


def extent(schedule: Schedule) -> tuple[datetime, datetime]:
    """From the midnight before the schedule starts to the one after its last order."""
    shop = schedule.shop
    last = max((minute_at(row.end) for row in schedule), default=shop.calendar.end)
    return shop.time(0), shop.time(shop.tick(-(-last // MINUTES_IN_DAY) * MINUTES_IN_DAY))


def _in_reading_order(machines: Sequence[str]) -> list[str]:
    """By their numbers if they differ only in those, and else as the data lists them."""
    stems = {name.rstrip(digits) for name in machines}
    return sorted(machines, key=lambda name: (len(name), name)) if len(stems) == 1 else list(machines)


def _working_spans(schedule: Schedule, m: int, first: int, last: int, is_overview: bool) -> list[Span]:
    """In an overview, a night or a break that would be only a hairline does not cut the bars."""
    minute, hairline = schedule.shop.minute, (last - first) * _HAIRLINE if is_overview else 0
    spans = [(minute(a), minute(b)) for a, b in schedule.timing.working_times[m].spans]
    bridges = [(end, start) for (_, end), (start, _) in pairwise(spans) if start - end < hairline]
    return without([*spans, *bridges], [(0, first), (last, 1 << 50)])


def _runs(rows: Sequence[ScheduledOrder], followed: set[int] | None) -> Iterator[list[ScheduledOrder]]:
    """The orders that share a bar: each alone, or where they are many, those of a family that run without a wait."""
    if len(rows) <= _MOST_ORDERS:
        yield from ([row] for row in rows)
        return
    marked = followed or set()
    for _, run in groupby(
        rows, lambda row: (row.machine, row.family, named_color(row.product), row.position in marked)
    ):
        together: list[ScheduledOrder] = []
        for row in run:
            if together and (row.start - together[-1].end).days > 2:  # longer than a weekend
                yield together
                together = []
            together.append(row)
        yield together


def _color(row: ScheduledOrder, of_family: str) -> str:
    own = named_color(row.product)
    return own if own and own != named_color(row.family) else of_family


def _pieces(bar: _Bar, working: list[Span]) -> list[_Bar]:
    """The parts of a bar in which its machine works. The longest keeps the label."""
    spans = []
    for start, end in working[max(bisect_right(working, (bar.start, 0)) - 1, 0) :]:
        if start >= bar.end:
            break
        if min(end, bar.end) > max(start, bar.start):
            spans.append((max(start, bar.start), min(end, bar.end)))
    longest = max(spans, key=lambda span: span[1] - span[0], default=None)
    return [bar._replace(start=a, end=b, label=bar.label if (a, b) == longest else "") for a, b in spans]


def _hover(run: Sequence[ScheduledOrder]) -> str:
    row, times = run[0], f"{short_time(run[0].start)} to {short_time(run[-1].end)}"
    if len(run) > 1:
        late = sum(each.days_late > 0 for each in run)
        return f"<b>{escape(row.family)}</b><br>{len(run):,} orders, {late:,} late<br>{times}"
    lines = [
        " ".join(filter(None, [f"<b>{escape(row.order)}</b>", escape(row.customer)])),
        f"{amount(row.quantity)} of {escape(row.product)}" if row.quantity else escape(row.product),
        times,
    ]
    if row.due:
        late_by = f": <b>{days_text(row.days_late)} late</b>" if row.days_late else ""
        lines.append(f"Due {short_date(row.due)}{late_by}")
    return "<br>".join(lines)


def _changeover_hover(row: ScheduledOrder) -> str:
    origin = f" from {escape(row.changeover_from)}" if row.changeover_from else ""
    times = f"{short_time(row.changeover_start)} to {short_time(row.start)}"
    return f"Changeover{origin} to {escape(row.family)}<br>{times}"


def _empty_chart(machines: Sequence[str], first: int, last: int) -> go.Figure:
    return new_figure(
        height=120 + len(machines) * (64 if len(machines) <= 4 else 44 if len(machines) <= 7 else 32),
        xaxis={
            "type": "date",
            "range": _clock([first, last]).tolist(),
            "side": "top",
            "tickformatstops": _TICKS,
            "nticks": 8,
            "tickangle": 0,
            "ticklabelposition": "outside right" if last - first > 3 * MINUTES_IN_DAY else "outside",
        },
        yaxis=name_axis(machines, reverse=True) | {"fixedrange": True},
        barmode="overlay",
        dragmode="zoom",
        uniformtext={"minsize": 10, "mode": "hide"},
        legend={"y": -0.08, "yanchor": "top"},
        **FIXED_LEGEND,
    )


def _narrow_closed_hours(figure: go.Figure, closed: list[Span]) -> None:
    """A night or weekend in which no machine works keeps only its two ends, which leaves the width to the orders."""
    breaks = []
    for start, end in closed:
        kept = 20 + (end - start) // 24  # minutes, so that a weekend stays wider than a night
        if end - start > 4 * kept:
            breaks.append({"bounds": [str(moment_of(start + kept)), str(moment_of(end - kept))]})
    figure.update_xaxes(rangebreaks=breaks)


def _add_orders(figure: go.Figure, bars: list[_Bar], minutes: int) -> None:
    colors = [bar.color for bar in bars]
    # Text is slow to lay out, so a bar has none if it stays too narrow even when the view is zoomed in a little.
    labels = [bar.label if (bar.end - bar.start) * 150 > minutes else "" for bar in bars]
    marker = _outlined(colors, 0.7 if len(bars) < _MOST_ORDERS else 0.2)
    if _DIMMED in colors:  # without a frame, a white or grey order that is followed would look dimmed too
        marker["line"] = {
            "width": [0.3 if color == _DIMMED else 2 for color in colors],
            "color": [NEUTRAL if color == _DIMMED else ACCENT for color in colors],
        }
    _add(
        figure,
        "Orders",
        bars,
        marker,
        -0.3,
        0.6,
        showlegend=False,
        customdata=[bar.position for bar in bars],
        text=labels,
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        insidetextfont={
            "size": 11,
            "color": [NEUTRAL if color == _DIMMED else ink_on(color) for color in colors],
        },
    )


def _add(
    figure: go.Figure,
    name: str,
    bars: Sequence[_Bar],
    marker: dict[str, Any],
    top: float,
    height: float,
    **more: Any,
) -> None:
    """``top`` and ``height`` place the bars in their machine's row, which reaches from -0.5 to 0.5."""
    if not bars:
        return
    machines, starts, ends, hover, *_ = zip(*bars, strict=True)
    hovering = {"hovertext": hover, "hovertemplate": HOVER} if hover[0] else {"hoverinfo": "skip"}
    figure.add_bar(
        name=name,
        orientation="h",
        y=np.array(machines),
        base=_clock(starts).tolist(),
        x=_clock(ends) - _clock(starts),
        offset=top,
        width=height,
        marker=marker,
        unselected={"marker": {"opacity": 1}},
        **hovering,
        **more,
    )


def _outlined(color: str | list[str], width: float = 0.7) -> dict[str, Any]:
    """The outline keeps white apart from a light page, black from a dark one, and each order from the next."""
    colors = [color] if isinstance(color, str) else color
    outline = {
        each: NEUTRAL if each == _DIMMED or max(bytes.fromhex(each[1:])) < _DARK else _OUTLINE
        for each in set(colors)
    }
    lines = [outline[each] for each in colors]
    return {"color": color, "line": {"width": width, "color": lines[0] if isinstance(color, str) else lines}}


def _mark(figure: go.Figure, name: str, minute: int, first: int, last: int, dash: str = "solid") -> None:
    if not first <= minute <= last:
        return
    at, line = float(_clock([minute])[0]), {"color": ACCENT, "width": 2, "dash": dash}
    figure.add_shape(type="line", x0=at, x1=at, y0=0, y1=1, yref="paper", line=line)
    if name:
        figure.add_annotation(
            text=name,
            x=at,
            y=0,
            yref="paper",
            xanchor="left",
            yanchor="top",
            showarrow=False,
            font_color=ACCENT,
        )


def _clock(minutes: Sequence[int]) -> np.ndarray:
    """As the milliseconds of a date axis."""
    return (np.array(minutes, float) - _EPOCH) * 60_000
