import highspy
import pytest

from mkps import Rule, solve
from mkps.methods.models.files import write_model
from tests.oracle import shop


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
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(solve(instance).objective)
    assert "=1+1" not in path.read_text(encoding="ascii")
