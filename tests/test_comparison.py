from mkps.model.comparison import Comparison
from tests.dashboard.examples import result_for, shop

BEST, WORSE = (0, 0, 1, -1), (0, -1, 1, -1)  # they earn 41.01 and 36.01


def compared(**plans_and_bounds):
    instance = shop(setup_cost=[1, 3, 50], profit=[10.01, 5, 30, 4])
    return Comparison(
        {
            name: result_for(instance, plan, bound_units=bound)
            for name, (plan, bound) in plans_and_bounds.items()
        }
    )


def test_the_same_plan_has_the_same_gap_whatever_its_methods_own_bound():
    comparison = compared(EHM=(BEST, 9000), HM=(BEST, 4200))
    assert comparison.gap("EHM") == comparison.gap("HM") == 99 / 4200
    assert comparison.sentence().startswith("No plan earns more than 42, as HM proved.")


def test_one_methods_bound_proves_anothers_plan():
    comparison = compared(HM=(WORSE, 4101), EHM=(BEST, 9000))
    assert [comparison.judged(name).status for name in ("HM", "EHM")] == ["feasible", "optimal"]
    assert [comparison.is_beaten(name) for name in ("HM", "EHM")] == [True, False]


def test_a_bound_that_another_methods_plan_refutes_is_not_used():
    comparison = compared(MIP=(WORSE, 3601), EHM=(BEST, 9000))
    assert (comparison.prover, comparison.judged("MIP").status) == ("EHM", "feasible")
