from playwright.sync_api import expect

from equilibrium.dashboard.theory import FORMS, METHODS, PROBLEMS
from tests.browser.driving import PHONE, new_window, open_tab, serving, settle, slide, visit

EVERY_FORMULA = """
from equilibrium.dashboard import theory

rules = [method.rule for method in theory.METHODS.values()]
statements = [problem.statement for problem in theory.PROBLEMS.values()]
for formulas in [*rules, *theory.FORMS.values(), *statements]:
    theory.show_formulas(formulas)
"""


def click(page, words):
    page.get_by_text(words, exact=True).first.click()
    settle(page)


def test_a_student_steps_round_the_rotation(page):
    visit(page, "tab=Methods")
    chart = page.get_by_test_id("stPlotlyChart").first.bounding_box()
    assert chart["y"] + chart["height"] <= page.viewport_size["height"]
    click(page, "A rotation")
    expect(page.get_by_text("it does not converge")).to_have_count(1)
    expect(page.get_by_text("It arrives in")).to_have_count(1)
    row = page.get_by_role("row", name="Extragradient").get_by_role("cell")
    expect(row).to_have_text(["Extragradient", "2", "0.5", "(13, 8)", "(12, 6.5)", "(11.2, 7)"])
    click(page, "Back")
    expect(row.last).to_have_text("–")

    page.reload()
    expect(row.last).to_have_text("–")
    slide(page, "Angle of the rotation", -6)
    expect(page.get_by_text("It arrives in")).to_have_count(2)


def test_every_method_has_its_rule_on_a_network_and_fits_a_phone(new_page):
    page = new_page(viewport=PHONE)
    visit(page, "tab=Methods&example=soya")
    for words in ("Learning", "Contraction D1", "Contraction D2", "Accelerated", "Your scenario"):
        click(page, words)
    expect(page.get_by_text("Tax on Brazil (beans) (USD/t)")).to_be_visible()
    expect(page.locator(".katex")).to_have_count(6)
    expect(page.get_by_role("slider", name="Relaxation γ")).to_have_count(2)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") == PHONE["width"]


def test_a_problem_states_itself_and_its_methods(page):
    visit(page, "tab=Other problems&problem=Step sizes")
    expect(page.locator(".katex").first).to_contain_text("min")
    open_tab(page, "Steepest descent")
    expect(page.get_by_text("A factor of 1 minimises along the gradient")).to_be_visible()
    expect(page.locator(".katex-error")).to_have_count(0)


def test_the_methods_race_and_a_run_replays(page):
    visit(page, "tab=Methods&example=random&sources=4&markets=9")
    click(page, "Race")
    row = page.get_by_role("row", name="Projected gradient")
    expect(row).to_contain_text("Converged")
    calls = [int(text) for text in row.get_by_role("cell").all_inner_texts()[2:9:2]]
    assert calls == sorted(calls)
    assert calls[-1] > calls[0]
    slide(page, "Round", -1)
    expect(page.get_by_text("In round 1 of")).to_be_visible()


def test_every_formula_is_set_without_the_network(browser, tmp_path):
    (tmp_path / "formulas.py").write_text(EVERY_FORMULA)
    options = ("--server.address=127.0.0.1", "--browser.gatherUsageStats=false", "--server.port")
    with serving(tmp_path, ("streamlit", "run", "formulas.py", *options)) as server:
        strays = []
        page = new_window(browser, server.url, strays)
        page.goto("/")
        expect(page.locator(".katex")).to_have_count(len(METHODS) + len(FORMS) + len(PROBLEMS))
        # KaTeX shows a command that it does not know in red, as it was typed.
        assert "\\" not in "".join(page.locator(".katex-html").all_inner_texts())
        page.context.close()
    assert not strays
