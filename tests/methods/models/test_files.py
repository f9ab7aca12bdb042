import highspy
import pytest

from mkps import Rule, solve
from mkps.errors import RuleConflict
from mkps.methods.models import files
from mkps.methods.models.files import write_model
from tests.oracle import brute_force, shop, wide_instance


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_model_file_has_the_instances_optimum_and_none_of_its_text(tmp_path, suffix):
    families = {
        "End \\ =1+1": (0.5, 2.25, [(1.5, 10.5), (2, [7, None])]),
        "Façade": (1, 1, [(2, 6.75), (1, -1)]),
    }
    instance = shop([4, 3], families, rules=[Rule("accept", "Façade", order="O4")])
    write_model(instance, path := tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path.rename(path.with_suffix(suffix.lower()))))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(solve(instance).objective)
    assert "=1+1" not in path.read_text(encoding="ascii")


@pytest.mark.parametrize(
    ("suffix", "most_variables"), [(".lp", 1000), (".mps", 1000), (".lp", 0), (".MPS", 0)]
)
def test_a_model_file_of_the_wider_model_agrees_with_brute_force(
    tmp_path, monkeypatch, suffix, most_variables
):
    monkeypatch.setattr(files, "MOST_VARIABLES", most_variables)
    checked = 0
    for seed in range(80):
        instance = wide_instance(seed)
        units, best = instance.units, brute_force(instance)
        # A solver's tolerances blur amounts of more than six digits.
        if not instance.orders or max(units.capacity.max(), abs(units.profit).max()) > 10**6:
            continue
        try:
            write_model(instance, path := tmp_path / f"model{suffix}")
        except RuleConflict:
            assert best is None, seed
            continue
        highs = highspy.Highs()
        highs.silent()
        assert (
            highs.readModel(str(path.rename(path.with_suffix(suffix.lower())))) == highspy.HighsStatus.kOk
        ), seed
        highs.run()
        if best is None:
            assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible, seed
        else:
            assert highs.getObjectiveValue() == pytest.approx(units.money_scale.value(best)), seed
        checked += 1
    assert checked > 10
