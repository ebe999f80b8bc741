"""Work a live explorer as a front end would."""

import base64
import html
import re

import ipywidgets


def inside(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from inside(child)


def buttons(explorer):
    shown = (w for w in inside(explorer) if not {"rs-off", "rs-idle"} & set(w._dom_classes))
    return {w.description: w for w in shown if isinstance(w, ipywidgets.Button)}


def press(explorer, start):
    (button,) = (b for text, b in buttons(explorer).items() if text.startswith(start))
    button.click()


def words(markup):
    return " ".join(
        html.unescape(re.sub(r"<style>.*?</style>|<.*?>", " ", markup, flags=re.S)).split()
    )


def svg(explorer):
    found = re.findall(r'base64,(.*?)"', explorer._picture.value)
    return "".join(base64.b64decode(code).decode() for code in found)


def caption(explorer):
    return words(explorer._picture.value)


def readings(explorer):
    return words(explorer._readings.value)


def move(explorer, **settings):
    for name, value in settings.items():
        explorer._last_move = ("", 0.0)
        explorer.controls[name].value = value
