"""Do all of a command's work before printing any of it, so that an error leaves no output."""

import importlib
import warnings
from argparse import Namespace

from rsbook.cli import _data, _plot_file, _steady_log
from rsbook.cli._hints import as_flags
from rsbook.cli._report import as_json, as_text
from rsbook.cli._terminal import BAD_INPUT, complain


def answer(args: Namespace) -> str:
    """Return the report, or complain and exit."""
    try:
        if args.plot is not None:
            _plot_file.check_path(args.plot, args.file)
        data = (_steady_log if args.command == "steady" else _data).load(args)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                report = importlib.import_module(f"rsbook.cli._{args.command}").run(args, data)
            except (ValueError, OverflowError) as error:
                # A system may well be called "alpha=0.1", which is not a hint.
                raise ValueError(as_flags(str(error), data.table.columns)) from None
        # What the reader doubts comes first, since every other check rests on its reading.
        report.warnings[:0] = data.found.warnings
        report.warnings += [str(w.message) for w in caught if w.category is UserWarning]
        report.notes[:0] = data.found.notes
        if args.plot is not None:
            report.notes += _plot_file.save(report.draw, args.plot)
    except (ValueError, OverflowError, ImportError, MemoryError) as error:
        message = "there is not enough memory" if isinstance(error, MemoryError) else str(error)
        complain(f"rsbook {args.command}: error: {message}")
        raise SystemExit(BAD_INPUT) from None
    summary = data.found.summary
    return as_json(args.command, summary, report) if args.json else as_text(summary, report)
