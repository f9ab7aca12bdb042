"""``mkps solve``."""

import argparse

from mkps.cli import inputs, running
from mkps.cli.terminal import print_json, table_text, tell
from mkps.io.result_json import result_to_json
from mkps.io.write.formats import RESULT_KINDS, kind_of, write
from mkps.io.write.plan_tables import accepted_orders, loads, rejected_orders
from mkps.plan import Plan
from mkps.registry import METHODS
from mkps.settings import Settings

_MOST_LISTED = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method", type=str.lower, choices=METHODS, default=Settings.method, help="(default: %(default)s)"
    )
    running.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--output",
        "-o",
        action="append",
        default=[],
        metavar="FILE",
        help="write the plan: .csv, .xlsx, .json or .html",
    )
    inputs.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    settings = running.settings_from(args, args.method)
    for output in args.output:
        kind_of(output, RESULT_KINDS)
        inputs.check_not_an_input(output, args.files)
    result = running.solve_until_interrupted(inputs.instance_from(args), settings)
    try:
        for output in args.output:
            write(result, output)
            tell(f"Wrote {output}.")
    finally:  # a file that cannot be written must not cost the plan
        if args.json:
            print_json(result_to_json(result))
        else:
            print(result.summary(), loads_text(result.plan), *_order_lists(result.plan), sep="\n\n")
    return 0


def loads_text(plan: Plan) -> str:
    table = loads(plan)
    shown = {"knapsack": table["knapsack"], "load": list(plan.loads), "capacity": table["capacity"]}
    shown["used"] = [f"{share:.0%}" for share in table["utilisation"]]
    shown |= {column: table[column] for column in ("orders", "profit", "families")}
    return table_text(shown, left=("knapsack", "families"))


def _order_lists(plan: Plan) -> list[str]:
    if len(plan.instance.orders) > _MOST_LISTED:
        return ["For the list of orders, give --output plan.xlsx or --json."]
    lists = []
    for title, table in (("Accepted", accepted_orders(plan)), ("Rejected", rejected_orders(plan))):
        if table["order"]:
            texts = [header for header, cells in table.items() if isinstance(cells[0], str)]
            lists.append(f"{title}:\n{table_text(table, left=texts)}")
    return lists
