"""What a column can be, and what a table can be."""

from typing import Literal

Role = Literal[
    "order", "family", "product", "knapsack", "machine", "period", "weight", "rate", "profit",
    "margin_percent", "cost", "setup_weight", "setup_cost", "capacity", "speed", "efficiency", "shifts",
    "booked", "quantity", "ordered", "made", "progress", "quantity_unit", "pack_size", "rate_unit", "time_unit",
    "currency", "extra_hours", "period_number", "other_name", "price_unit", "base_quantity", "due",
    "earliest", "latest", "late_cost", "priority", "customer", "stock", "days", "start", "end",
    "break_start", "break_end", "break_length",
    "overtime_cost", "overtime_rate", "overtime_hours", "down_from", "down_until", "before", "after",
    "forbidden", "set_up_for", "status", "active", "operation", "allowed", "barred", "max_knapsacks",
    "rule", "extra", "ignore", "piece_time", "setting",
    "declared",
]  # fmt: skip
# Details say more about the orders of another table. Families include items and routings. No kind is empty.
Kind = Literal[
    "", "orders", "details", "families", "knapsacks", "rules", "settings", "shifts", "downtime", "changeovers",
    "overtime", "machines", "customers", "declared",
]  # fmt: skip
Roles = tuple[Role, ...]

# The roles that a user can give. A weight outside the orders is a time per piece.
ROLES: dict[str, str] = {
    "order": "Order name",
    "family": "Family",
    "product": "Product",
    "knapsack": "Knapsack (line, machine or period)",
    "machine": "Machine",
    "period": "Period",
    "weight": "Weight (such as hours)",
    "rate": "Rate (pieces per hour)",
    "profit": "Profit",
    "margin_percent": "Margin in per cent of revenue",
    "cost": "Cost",
    "setup_weight": "Setup weight",
    "setup_cost": "Setup cost",
    "capacity": "Capacity",
    "speed": "Speed (divides run times)",
    "efficiency": "Efficiency (multiplies the capacity)",
    "shifts": "Shifts (multiply the capacity)",
    "booked": "Hours already booked",
    "quantity": "Quantity",
    "ordered": "Quantity ordered, beside what is left to make",
    "made": "Quantity already made",
    "progress": "Share of the order that is made",
    "quantity_unit": "Unit of the quantity",
    "pack_size": "Pieces in a pack",
    "rate_unit": "Unit of the rate",
    "time_unit": "Unit of the times",
    "currency": "Currency",
    "extra_hours": "Hours added to the capacity",
    "period_number": "The calendar's own number for the period",
    "other_name": "Another name for the machine or the product",
    "price_unit": "Pieces that a price is for",
    "base_quantity": "Pieces that a time is for",
    "due": "Due date",
    "earliest": "Earliest date",
    "latest": "Latest date",
    "late_cost": "Cost of a day late",
    "priority": "Priority",
    "customer": "Customer",
    "stock": "Stock",
    "days": "Days of a shift",
    "start": "Start (time of day)",
    "end": "End (time of day)",
    "break_start": "Start of a break",
    "break_end": "End of a break",
    "break_length": "Length of the breaks in a shift",
    "overtime_cost": "Cost of the overtime",
    "overtime_rate": "Cost of an hour of overtime",
    "overtime_hours": "Hours of overtime",
    "down_from": "Down from",
    "down_until": "Down until",
    "before": "Changeover from",
    "after": "Changeover to",
    "forbidden": "Whether the changeover is forbidden",
    "set_up_for": "What the machine is set up for",
    "status": "Status",
    "active": "Whether to plan it (yes or no)",
    "operation": "Operation (one of several in a row)",
    "allowed": "Where it may run",
    "barred": "Where it may not run",
    "max_knapsacks": "Most places for a family",
    "rule": "Rule (pin, bar, accept, reject or place)",
    "extra": "Carry along",
    "ignore": "Leave out",
}
_ROLES_BY_KNAPSACK = ("profit", "cost", "weight", "rate", "setup_weight", "setup_cost", "capacity", "allowed")

NAME_ROLES: Roles = ("order", "family", "knapsack")
SIZE_ROLES: Roles = ("weight", "setup_weight", "capacity", "booked", "extra_hours", "break_length")
MONEY_ROLES: Roles = ("profit", "setup_cost", "cost", "late_cost", "overtime_cost", "overtime_rate")
SETUP_ROLES: Roles = ("setup_weight", "setup_cost")
SHARE_ROLES: Roles = ("speed", "efficiency", "margin_percent", "progress")  # these may be written in per cent
CALENDAR_ROLES: Roles = ("capacity", "speed", "efficiency", "shifts", "booked", "extra_hours")
PER_KNAPSACK_ROLES: Roles = ("capacity", "profit", "setup_cost", "weight", "setup_weight", "cost", "rate")
VALUE_ROLES: Roles = (
    *SIZE_ROLES, *MONEY_ROLES, *SHARE_ROLES, "quantity", "ordered", "made", "pack_size", "rate", "piece_time",
    "shifts", "price_unit", "base_quantity", "stock", "overtime_hours",
)  # fmt: skip
# Columns of the orders that are shown beside each order in a plan, as they were typed.
CARRIED_ROLES: Roles = (
    "extra", "status", "operation", "latest", "late_cost", "priority", "customer", "ordered", "made", "pack_size",
    "quantity_unit", "rate_unit", "time_unit", "currency", "progress",
)  # fmt: skip
# The values that each of these counts says a number of pieces for.
DIVISORS: dict[Role, Roles] = {"price_unit": ("profit", "cost"), "base_quantity": ("weight", "piece_time")}
PLANT_KINDS: tuple[Kind, ...] = (
    "shifts",
    "downtime",
    "changeovers",
    "overtime",
    "machines",
    "customers",
    "declared",
)


def is_role(text: str) -> bool:
    role, _, knapsack = text.partition(" ")
    return role in (_ROLES_BY_KNAPSACK if knapsack else ROLES)
