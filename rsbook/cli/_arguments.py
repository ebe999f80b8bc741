"""The command's flags and help. Nothing here loads pandas or SciPy, so that help is quick."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from typing import Any, NoReturn

import rsbook
from rsbook._text import visible
from rsbook.cli._terminal import BAD_INPUT, complain, write
from rsbook.tables._options import AGGREGATES

# Each flag's usage and help. One that takes no value is a switch, and "--no-" gives False.
_BEST = {"--best {min,max}": "whether smaller or larger output is better"}
_CRN = {"--crn": "the systems shared common random numbers, replication by replication"}
_SELECT = {
    "--delta D": "the smallest difference in means worth detecting, in the output's units",
    **_BEST,
    "--n0 N": "first-stage replications of each system (default: 20); the same in every round",
    "--procedure NAME": "rinott (the default), dudewicz-dalal, nsgs (screens out clear losers "
    "first), nelson-matejcik or two-stage-bonferroni (for --crn), or kn (sequential; allows --crn)",
    **_CRN,
    "--seed S": "splits exact ties (default: 1)",
    "--max-observations N": "refuse a plan for more replications in all (default: %(default)s)",
}
_COMPARE = {
    **_BEST,
    "--method NAME": "mcb (the default: each against the best of the others), tukey (all pairs) "
    "or dunnett (each against --control), which assume equal variances; or Bonferroni's "
    "intervals, which do not: welch, or paired (allows --crn)",
    "--control NAME": "the system to compare the others with, for dunnett, paired or welch",
    "--n0 N": "use only the first N replications of each system (default: all)",
    **_CRN,
}
_STEADY = {
    "--column NAME": "the series, if the file has several",
    "--method NAME": "for one run: batch-means, or n-skart, which allows for correlation and skew "
    "(default: batch-means, unless its checks fail)",
    "--batches B": "number of batches (default: 16); more give a shorter, less reliable interval",
    "--runs": "the series are independent runs of one system",
    "--time NAME": "the clock, to average a level such as a queue's length",
    "--no-time": "weight rows equally",
    "--width W": "length of each time average, in the clock's units",
}
_SHARED = {
    "--alpha A": "chance of an error (default: 0.05, for 95%% confidence)",
    "--json": "print one JSON object, for scripts",
    "--plot FILE": "also save a .png, .svg, .pdf or .jpg",
}
_READING = {
    "--measure NAME": "the column of values, if there are several measures",
    "--system NAME": "the column that names each row's system; repeat the flag for each factor",
    "--no-system": "no column names the systems",
    "--replication NAME": "the column that numbers the replications",
    "--no-replication": "no column numbers the replications",
    "--aggregate HOW": "make one value of each replication's rows: mean, sum, max or last",
    "--header ROW": "the row of column names, counted from 1; repeat the flag if they take several",
    "--no-header": "no row holds column names",
    "--last-row ROW": "ignore everything below this row",
    "--skip-rows ROW": "rows to ignore",
    "--skip-columns NAME": "columns to ignore",
    "--close-gaps": "skip empty cells in a column",
    "--decimal MARK": 'the decimal mark: "." or ","',
    "--delimiter MARK": 'what separates the cells, such as ";" or tab',
    "--encoding NAME": "the text's encoding, such as cp1250",
    "--sheet NAME": "a workbook's sheet, by name or by number from 1",
}
READING = [flag.split()[0][2:].replace("-", "_") for flag in _READING if "--no-" not in flag]

_PROCEDURES = ["rinott", "dudewicz-dalal", "nsgs", "nelson-matejcik", "two-stage-bonferroni", "kn"]
_SETTINGS: dict[str, dict[str, Any]] = {
    **{flag: {"type": int} for flag in ("--n0", "--batches", "--last-row")},
    # The direction has no default, as a wrong one gives a confident wrong answer.
    "--best": {"required": True, "type": str.lower, "choices": ["min", "max"]},
    "--delta": {"required": True, "type": float},
    "--procedure": {"type": lambda name: name.lower().replace("_", "-"), "choices": _PROCEDURES},
    "compare --method": {
        "type": str.lower,
        "choices": ["mcb", "tukey", "dunnett", "paired", "welch"],
    },
    "steady --method": {"type": str.lower, "choices": ["batch-means", "n-skart"]},
    "--seed": {"type": int, "default": 1},
    "--max-observations": {"type": int, "default": 10**8},
    "--width": {"type": float},
    "--alpha": {"type": float, "default": 0.05},
    "--system": {"action": "append"},
    "--aggregate": {"type": str.lower, "choices": AGGREGATES},
    "--header": {"type": int, "action": "append"},
    "--skip-rows": {"type": int, "nargs": "+", "action": "extend"},
    "--skip-columns": {"nargs": "+", "action": "extend"},
    "--delimiter": {"type": lambda mark: "\t" if mark == "tab" else mark},
}
# The file's length would be a natural n0 for select, but it changes between the two rounds.
_DEFAULTS: Any = {"select": {"n0": 20, "procedure": "rinott"}, "compare": {"method": "mcb"}}

# Each command's usage, summary, description and examples, parted by empty lines.
_HELP = {
    """select FILE --delta D --best min|max

select the best system, or plan the replications that it takes

Select the system with the best mean. FILE holds independent replications: one
column per system, or a column of names and a column of values. If there are too
few, the command says how many more each system needs. Append them, and give
the same command again. Either answer exits with 0.

  rsbook select costs.csv --delta 0.5 --best min
  rsbook select runs.xlsx --delta 2 --best max --n0 10 --procedure kn --crn""": _SELECT,
    """compare FILE --best min|max

give intervals for the differences between systems

Give confidence intervals, which hold all at once, for the differences between
the systems' means, and say which systems may be the best. FILE holds
independent replications: one column per system, or a column of names and a
column of values.

  rsbook compare costs.csv --best min
  rsbook compare runs.csv --best max --method welch --control Current""": _COMPARE,
    """steady FILE

find the warm-up of one long run, and estimate its mean

Estimate a steady-state mean from one long run. FILE holds its observations in
order. MSER-5 chooses how many to discard as warm-up, and the means of a few
long batches of the rest give the confidence interval. Where the checks reject
those batches, N-Skart gives it. If FILE holds several runs, their means do.

  rsbook steady waits.csv
  rsbook steady log.xlsx --column Wait --plot wait.png
  rsbook steady events.csv --time clock --column length --method n-skart""": _STEADY,
}


class _Parser(ArgumentParser):
    """A parser whose help and errors take the same care of the terminal as the reports."""

    def __init__(self, **more: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(**more, allow_abbrev=False, formatter_class=RawDescriptionHelpFormatter)

    def error(self, message: str) -> NoReturn:
        complain(f"{self.prog}: error: {visible(message)}\nSee '{self.prog} --help'.")
        raise SystemExit(BAD_INPUT)

    def _print_message(self, message: str, file: Any = None) -> None:
        write(message, file)


def command_parser() -> ArgumentParser:
    """Return the parser of the whole command line."""
    purpose = "Decide between simulated systems from a file of their output."
    parser, firsts = _Parser(prog="rsbook", description=purpose), ""
    parser.add_argument("--version", action="version", version=f"rsbook {rsbook.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    files = "a CSV, TSV, text or xlsx file; or several, each holding one system"
    for text, flags in _HELP.items():
        usage, summary, description, examples = text.split("\n\n")
        name, firsts = usage.split()[0], firsts + examples.splitlines(keepends=True)[0]
        own = commands.add_parser(name, help=summary, description=description)
        own.usage, own.epilog = f"rsbook {usage} [options]", f"examples:\n{examples}"
        own.add_argument("file", nargs="+", metavar="FILE", help=files)
        _add(own, name, flags | _SHARED)
        _add(own.add_argument_group("reading the file (if a message asks)"), name, _READING)
        own.set_defaults(**_DEFAULTS.get(name, {}))
    parser.epilog = f"examples:\n{firsts}\nEach command has its own --help."
    return parser


def _add(group: Any, command: str, flags: dict[str, str]) -> None:
    for usage, words in flags.items():
        flag, _, shown = usage.partition(" ")
        settings = _SETTINGS.get(f"{command} {flag}") or _SETTINGS.get(flag, {})
        if flag.startswith("--no-"):
            settings = {"dest": flag[5:], "action": "store_const", "const": False}
        else:
            either = group.add_mutually_exclusive_group() if f"--no-{flag[2:]}" in flags else group
            settings = {"metavar": shown, **settings} if shown else {"action": "store_true"}
        either.add_argument(flag, help=words, **settings)
