"""The lesson on a projector's screen."""

from urllib.parse import urlencode

from playwright.sync_api import expect

from mkps.dashboard.learn import methods, sweep

# The lowest edge of anything on the page, and whether any part of it has more than it shows.
_EXTENT = """() => {
    const page = document.querySelector('[data-testid=stMainBlockContainer]');
    const scrolls = part => getComputedStyle(part).overflowY == 'auto' && part.scrollHeight > part.clientHeight + 2;
    const blocks = [...page.querySelectorAll('[data-testid=stVerticalBlock]')];
    return [Math.max(...blocks.map(part => part.getBoundingClientRect().bottom)), blocks.some(scrolls)];
}"""


def pick(dashboard, text):
    dashboard.page.get_by_role("radio", name=text).first.click()
    dashboard.settle()


def test_a_teacher_goes_through_the_lesson_and_each_step_fits_the_screen(visitor, server):
    dashboard = visitor(f"{server}/learn", width=1280, height=720)

    def fits():
        bottom, scrolls = dashboard.page.evaluate(_EXTENT)
        return bottom <= 720 and not scrolls and not dashboard.page.locator(".katex-error").count()

    expect(dashboard.metric("Profit")).to_have_text("235")
    dashboard.page.get_by_role("slider", name="Setup cost").press("End")
    dashboard.settle()
    expect(dashboard.metric("Profit")).to_have_text("85")
    assert fits()
    pick(dashboard, "Try it yourself")
    dashboard.page.get_by_text("Lemon muffins").click()
    dashboard.settle()
    expect(dashboard.metric("Your profit")).to_have_text("50")
    assert fits()
    for part, steps in (("The sweep", sweep.STEPS), ("Over weeks", ()), ("HM and EHM", methods.STEPS)):
        pick(dashboard, part)
        assert fits(), part
        for number, step in enumerate(list(steps)[1:], 2):
            pick(dashboard, f"{number} {step}")
            assert fits(), step
    pick(dashboard, "Try it yourself")
    expect(dashboard.metric("Your profit")).to_have_text("50")


def test_a_steps_link_reopens_it_for_someone_else_without_the_workspace(visitor, server):
    teacher = visitor(f"{server}/learn?{urlencode({'part': 'HM and EHM'})}")
    teacher.choose("Case", "Limits cut off the optimum")
    pick(teacher, "7 Ladder")
    teacher.page.get_by_test_id("stPopoverButton").filter(has_text="link", visible=True).click()
    link = teacher.page.get_by_test_id("stCode").inner_text().strip()
    assert "workspace" not in link
    for address in (link, teacher.page.url):
        expect(visitor(address).page.get_by_role("heading", name="EHM falls 9 short")).to_be_visible()


def test_the_link_keeps_up_with_quick_keys_and_says_that_own_data_stays_behind(visitor, server):
    def open_link():
        teacher.page.get_by_test_id("stPopoverButton").filter(has_text="link", visible=True).click()
        return teacher.page.get_by_test_id("stCode").inner_text().strip()

    teacher = visitor(f"{server}/learn?{urlencode({'part': 'The sweep', 'sweep-end': '× 2'})}")
    teacher.page.get_by_role("slider", name="Setup costs times").focus()
    for _ in range(7):
        teacher.page.keyboard.press("ArrowRight")
    teacher.settle()
    expect(visitor(open_link()).page.get_by_role("slider", name="Setup costs times")).to_have_value("1.07")
    teacher.page.keyboard.press("Escape")
    teacher.choose("Case", "Your data")
    open_link()
    expect(teacher.page.get_by_text("Your data stays behind")).to_be_visible()
