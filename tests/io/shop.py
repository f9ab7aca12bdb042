"""One small shop, as an instance and as text, for tests that write it in other ways."""

import pytest

from mkps import Instance
from mkps.cli.terminal import with_flags
from mkps.io.read.findings import ReadError
from mkps.io.read.load import load
from mkps.io.read.options import ReadOptions
from mkps.io.read.sources import Upload

SHOP = Instance(
    knapsacks=["Saw", "Mill 2"],
    capacity=[12, 7.5],
    families=["Rails", "Façades"],
    setup_weight=[1.5, 2],
    setup_cost=[[100, 80], [150, 200]],
    orders=["A1", "A2", "007", "NA"],
    family_of=[0, 0, 1, 1],
    weight=[4, 2.25, 5, 3],
    profit=[[1250.5, 1100], [300, None], [900, 950], [-20, 400]],
)
LONG_HEADER = "order,family,knapsack,weight,profit,setup_weight,setup_cost,capacity"
LONG = f"""{LONG_HEADER}
A1,Rails,Saw,4,1250.5,1.5,100,12
A1,Rails,Mill 2,4,1100,1.5,80,7.5
A2,Rails,Saw,2.25,300,1.5,100,12
007,Façades,Saw,5,900,2,150,12
007,Façades,Mill 2,5,950,2,200,7.5
NA,Façades,Saw,3,-20,2,150,12
NA,Façades,Mill 2,3,400,2,200,7.5
"""
ORDERS = """order,family,weight,profit Saw,profit Mill 2
A1,Rails,4,1250.5,1100
A2,Rails,2.25,300,
007,Façades,5,900,950
NA,Façades,3,-20,400
"""
FAMILIES = "family,setup_weight,setup_cost Saw,setup_cost Mill 2\nRails,1.5,100,80\nFaçades,2,150,200\n"
KNAPSACKS = "knapsack,capacity\nSaw,12\nMill 2,7.5\n"


def reading(*contents, **options):
    uploads = [Upload(f"file{number}.csv", content) for number, content in enumerate(contents, 1)]
    return load(uploads, ReadOptions(**options))


def refused(*contents, **options):
    with pytest.raises(ReadError) as caught:
        reading(*contents, **options)
    return caught.value


def bare(found):
    """The instance that was read, without its extra columns."""
    return found.instance.replace(extras={})


def said(findings):
    return "\n".join(map(with_flags, findings))


def with_column(text, header, *cells):
    """``cells`` are repeated down the rows."""
    first, *rows = text.splitlines()
    return "\n".join([f"{first},{header}", *(f"{row},{cells[n % len(cells)]}" for n, row in enumerate(rows))])
