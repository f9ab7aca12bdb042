"""Uploading files and typing in grids, which AppTest has no commands for."""

from tests.dashboard.driving import labelled, settle, space_of


def upload(app, **files):
    for name, text in files.items():
        app.file_uploader[0].upload(f"{name}.csv", text.encode())
    return settle(app)


def grid_of(app, table):
    """The grid whose first columns are these, as in "machine" or "machine days"."""
    names = table.split()
    return next(grid for grid in app.data_editor if list(grid.value.columns[: len(names)]) == names)


def edit(app, table, cells=None, added=(), deleted=(), then_press=None):
    grid = grid_of(app, table)
    changes = {"edited_rows": cells or {}, "added_rows": list(added), "deleted_rows": list(deleted)}
    app.session_state[grid.key] = changes
    if then_press:
        labelled(app.button, then_press).click()
    assert not app.run().exception, app.exception[0].value + "\n".join(app.exception[0].stack_trace)
    return space_of(app.run()).instance
