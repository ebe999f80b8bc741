"""The file explorer's upload button and menus, as ipywidgets."""

import base64
import json
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd

from rsbook import _checks
from rsbook.explore._kernel import in_turn
from rsbook.explore.file._table import table_board
from rsbook.explore.sliders._board import Board
from rsbook.explore.sliders._controls import styled, switch
from rsbook.explore.sliders._frame import paragraph
from rsbook.explore.sliders._live import LiveExplorer, stylesheet
from rsbook.files._limits import MAX_BYTES
from rsbook.files._read import read
from rsbook.tables._question import Unclear

_SCRIPT = Path(__file__).with_name("upload.js")


class FileBoard(widgets.VBox):
    """An explorer that is rebuilt, at the reader's settings, for each file uploaded."""

    def __init__(
        self,
        data: pd.DataFrame,
        board: Board,
        best: _checks.Best,
        chosen: bool,
        options: Mapping[str, Any],
    ) -> None:
        """``chosen`` says whether δ is the reader's own, and ``options`` are for `read`."""
        self._data: pd.DataFrame | None = data
        self._options, self._chosen, self._busy = options, chosen, False
        self._name, self._content = "The sample file", bytearray()
        self.explorer = LiveExplorer(board)
        script = escape(f"({_SCRIPT.read_text(encoding='utf-8')})(this, {MAX_BYTES})")
        picker = widgets.HTML(
            f'{stylesheet()}Upload <input type="file" aria-label="Upload" onchange="{script}">'
        )
        self.inbox = styled(widgets.Textarea(), "rs-off")
        self.best = widgets.Dropdown(
            options=[("the largest mean", "max"), ("the smallest mean", "min")],
            value=best,
            description="Best is",
        )
        self.delta = widgets.FloatText(board.start["delta"], description="δ near")
        self.measure = styled(widgets.Dropdown(description="Measure"), "rs-off")
        self.status = widgets.HTML(_summary(self._name, data))
        bar = styled(
            widgets.HBox([picker, self.inbox, self.best, self.delta, self.measure]), "rs-upload"
        )
        self._holder = widgets.Box([self.explorer])
        super().__init__([bar, self.status, self._holder])
        self.inbox.observe(self._receive, "value")
        self.measure.observe(lambda _: None if self._busy else self._load(), "value")
        self.best.observe(lambda _: self._show(), "value")
        self.delta.observe(
            lambda _: None if self._busy else self._show(delta=self.delta.value), "value"
        )
        in_turn(bar)

    def __repr__(self) -> str:
        return repr(self.explorer)

    def _receive(self, _: object) -> None:
        """Take a piece of a file from upload.js, which waits for the box to be emptied."""
        if not self.inbox.value:
            return
        self._name, size, start, piece = json.loads(self.inbox.value)
        self.inbox.value = ""
        self._content[start:] = base64.b64decode(piece)
        # The last file's winner must not stay on show under this file's name.
        self._data, self._holder.children = None, ()
        if size > MAX_BYTES:
            self._refuse(f"it is larger than the limit of {MAX_BYTES / 1e6:g} MB")
        elif len(self._content) < size:
            self.status.value = paragraph(
                f"Reading {self._name}: {len(self._content) / size:.0%}", "status"
            )
        else:
            self._offer(())
            self._load()

    def _offer(self, measures: tuple[str, ...]) -> None:
        self._busy = True
        self.measure.options, self.measure.value = measures, None
        self._busy = False
        switch(self.measure, "rs-off", not measures)

    def _load(self) -> None:
        chosen = {} if self.measure.value is None else {"measure": self.measure.value}
        self._data, self._holder.children = None, ()
        try:
            self._data = read(bytes(self._content), **{**self._options, **chosen})
        except (ValueError, ImportError) as error:
            if not chosen and isinstance(error, Unclear) and error.measures:
                self._offer(error.measures)
                self.status.value = paragraph(
                    f"{self._name} has several measures. Choose one.", "status"
                )
            else:
                self._refuse(error)
        self._show()

    def _show(self, **changes: float) -> None:
        if self._data is None:
            return
        opened = self.explorer.board.start
        start = {name: control.value for name, control in self.explorer.controls.items()} | changes
        # Settings are never chosen afresh from the data, unless the reader has chosen no δ at all.
        self._chosen = self._chosen or start["delta"] != opened["delta"]
        try:
            _checks.positive("δ", start["delta"])
            board = table_board(
                self._data, self.best.value, start if self._chosen else start | {"delta": None}
            )
            self.explorer = LiveExplorer(board)
        except ValueError as error:
            self._holder.children = ()
            return self._refuse(error)
        self._holder.children, self.status.value = (
            (self.explorer,),
            _summary(self._name, self._data),
        )
        self._busy = True
        self.delta.value = board.start["delta"]
        self._busy = False

    def _refuse(self, reason: object) -> None:
        self.status.value = paragraph(f"{self._name} was not used: {reason}", "alert")


def _summary(name: str, data: pd.DataFrame) -> str:
    return paragraph(f"{name}: {' '.join(data.attrs['notes'])}", "status")
