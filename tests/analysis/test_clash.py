from mkps import Rule
from mkps.analysis.clash import rule_clash
from tests.analysis.cases import shop

PIN = Rule("pin", "Bolts", knapsack="A")


def test_rules_that_can_hold_do_not_clash():
    assert rule_clash(shop(rules=[PIN, Rule("bar", "Nuts", knapsack="A")])) is None


def test_only_the_guilty_rules_are_named():
    clash = rule_clash(shop(capacity=[0, 10], rules=[Rule("bar", "Nuts", knapsack="A"), PIN]))
    assert str(PIN) in clash and "Nuts" not in clash
