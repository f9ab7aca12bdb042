"""The errors mkps raises on purpose."""


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the place."""


class RuleConflict(InputError):
    """The instance's rules cannot all hold. The message names those that clash."""


class NoPlanFound(InputError):
    """The solve ended before it found a plan that meets the rules, or proved that there is none."""


class SolverError(RuntimeError):
    """A solver crashed, hung or gave an answer that cannot be used."""
