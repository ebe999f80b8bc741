"""Under ipykernel 7 a widget can answer on another thread, while cells are running."""

import hashlib

import pytest
from nbformat import v4

FIGURES = 25
EXPLORER = """
import matplotlib.pyplot as plt
import numpy as np

import rsbook as rs
from rsbook.explore import Slider, explore, panel

rs.plots.use_style()

@panel(lambda ax: ax.set(xlim=(0, 100), ylim=(-90, 90), title="Walks", xlabel="$n$"))
def walks(ax, scale, seed):
    steps = np.random.default_rng(seed).normal(0, scale, (100, 20))
    ax.plot(steps.cumsum(axis=0))
    return f"Sample {seed}."

def histogram(ax, scale, seed):
    ax.hist(np.random.default_rng(seed).normal(0, scale, 100))

explore(walks, histogram, scale=Slider("scale", [1, 2]))
"""
FIGURE = """
fig, ax = plt.subplots()
ax.plot(np.random.default_rng(%d).normal(size=(50, 4)).cumsum(axis=0), label=list("ABCD"))
ax.set(title="A figure", xlabel="$j$", ylabel="sum")
ax.legend();
"""
# Run the cells below the explorer, clicking meanwhile if asked. Return the clicks and the outputs.
RUN = """async clicking => {
    const notebook = jupyterapp.shell.currentWidget.content;
    const button = [...document.querySelectorAll('.rs-explorer button')]
        .find(button => button.textContent.includes('New sample'));
    let clicks = 0;
    const timer = clicking && setInterval(() => clicks < 20 && (button.click(), clicks++), 250);
    notebook.activeCellIndex = 1;
    const late = new Promise(resolve => setTimeout(resolve, 60000, 'late'));
    const end = await Promise.race([jupyterapp.commands.execute('notebook:run-all-below'), late]);
    clearInterval(timer);
    if (end === 'late') {
        const prompts = [...document.querySelectorAll('.jp-InputPrompt')].map(p => p.textContent);
        throw new Error(`the cells did not finish, after ${clicks} clicks: ${prompts.join('')}`);
    }
    const cells = notebook.model.toJSON().cells.slice(1).filter(cell => cell.source);
    return [clicks, cells.map(cell => cell.outputs)];
}"""


def digests(outputs):
    """Return what each cell showed: a hash of a figure, and the text of anything else."""

    def digest(output):
        png = output.get("data", {}).get("image/png")
        return hashlib.sha256(png.encode()).hexdigest()[:12] if png else str(output)[:200]

    return [[digest(output) for output in cell] for cell in outputs]


@pytest.mark.parametrize("subshells", [False, True], ids=["our-settings", "default-settings"])
def test_an_explorer_leaves_alone_the_figures_of_running_cells(tab, open_in_binder, subshells):
    sources = [EXPLORER, *(FIGURE % seed for seed in range(FIGURES))]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = v4.new_notebook(cells=list(map(v4.new_code_cell, sources)), metadata=kernel)
    open_in_binder(notebook, subshells=subshells)
    tab.set_default_timeout(60_000)
    tab.evaluate("() => { jupyterapp.commands.execute('notebook:run-cell') }")
    explorer = tab.locator(".rs-explorer")
    explorer.get_by_text("Sample 1.").wait_for()

    undisturbed = digests(tab.evaluate(RUN, False)[1])
    assert len({figure for (figure,) in undisturbed}) == FIGURES
    clicks, outputs = tab.evaluate(RUN, True)
    assert clicks >= 4
    spoiled = [i for i, shown in enumerate(digests(outputs)) if shown != undisturbed[i]]
    assert not spoiled, f"{len(spoiled)} of {FIGURES} figures differ, after {clicks} clicks"

    # The clicks were answered, and have left nothing behind that changes a later figure.
    explorer.get_by_text(f"Sample {1 + clicks}.").wait_for(state="attached")
    assert digests(tab.evaluate(RUN, False)[1]) == undisturbed
