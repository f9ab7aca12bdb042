"""Bring data in, see it, and edit it."""

import streamlit as st

from mkps.dashboard.components.choices import choices_editor
from mkps.dashboard.components.downloads import data_downloads, template_downloads
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.widgets import show_warnings, size_of
from mkps.dashboard.data import upload
from mkps.dashboard.data.draft import save_typed
from mkps.dashboard.data.editor import edit_data, save_edits, undo_button
from mkps.dashboard.data.grids import allow_quick_typing
from mkps.dashboard.data.outcome import show_upload
from mkps.dashboard.data.plant import save_matrix
from mkps.dashboard.data.samples import generator_form, sample_form
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime.session import workspace

space = workspace()
save_edits()
save_matrix()
save_typed()
with st.container(gap=None):
    st.title("Data")
    allow_quick_typing()
st.caption("Your orders, and the plant that makes them. An upload replaces only the tables that it holds.")

files, paste, samples, generator = st.tabs(["Upload", "Paste", "Samples", "Generate"], key="source-tab")
with files:
    upload.upload_form()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("A list of orders is enough to start.", width="stretch")
        with st.popover("Templates", icon=":material/download:"):
            template_downloads()
with paste:
    upload.paste_form()
with samples:
    sample = sample_form()
with generator:
    generated = generator_form()
if made := sample or generated:
    space.set_instance(made, afresh=True)
    upload.forget_upload()
    st.rerun()

with st.container():
    if show_upload():
        st.stop()

with st.container(horizontal=True, vertical_alignment="bottom"):
    st.subheader(plain(space.instance.name) or "Your data", anchor=False, width="content")
    st.markdown(size_of(space.instance))
with st.container(horizontal=True, vertical_alignment="center"):
    undo_button()
    with st.popover("Download", icon=":material/download:"):
        data_downloads(space.instance, space.instance.name, "current")
    if st.button("Go to the plan", type="primary", icon=":material/arrow_forward:", icon_position="right"):
        st.switch_page(page_file("plan"))
    if space.instance.book and st.button(
        "Go to the schedule", type="primary", icon=":material/arrow_forward:", icon_position="right"
    ):
        st.switch_page(page_file("schedule"))
with st.container():
    show_warnings(space.instance)
    if space.instance.book:
        with st.expander("Choices: the horizon, lateness and lots", key="data-choices"):
            choices_editor()
edit_data()
