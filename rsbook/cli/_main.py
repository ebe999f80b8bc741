"""Parse the command line, run one command, and turn whatever happens into an exit code."""

import os
import signal
import sys
from collections.abc import Sequence

# What a shell reports for a program ended by Ctrl-C, and by a closed pipe.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code; ``argv`` leaves out the program's name."""
    if argv is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # A library that is interrupted as it loads may raise some other error, or none.
        signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    # These take time to load, so Ctrl-C is provided for first.
    from rsbook.cli._arguments import command_parser
    from rsbook.cli._terminal import BAD_INPUT, complain, write

    try:
        args = command_parser().parse_args(argv)
        from rsbook.cli._answer import answer

        write(answer(args), sys.stdout)
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except OSError as error:
        complain(f"rsbook: error: cannot write the output: {error.strerror}")
        return BAD_INPUT
    return 0
