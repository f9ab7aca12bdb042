from tests.dashboard.driving import labelled, press, settle, space_of, visit


def test_the_generators_inputs_outlast_a_visit_to_another_page(app):
    labelled(visit(app, "data").number_input, "Families").set_value(3)
    visit(visit(settle(app), "scenarios"), "data")
    assert len(space_of(press(app, "Generate")).instance.families) == 3
