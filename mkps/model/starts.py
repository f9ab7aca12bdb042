from typing import Literal
Start = Literal["greedy", "given", "setups", "search"]
