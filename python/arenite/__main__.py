"""python3 -m arenite report DIR"""

import argparse
import sys
from pathlib import Path

from .forking import usable_cores


def resolution(text: str) -> int:
    if not text.isdigit() or not 30 <= int(text) <= 1200:
        raise argparse.ArgumentTypeError("must be a whole number from 30 to 1200")
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m arenite")
    commands = parser.add_subparsers(dest="command", required=True)
    report = commands.add_parser("report", help="draw a run's figures and write its report.html")
    report.add_argument("folder", type=Path)
    report.add_argument("--dpi", type=resolution, default=150, help="of the figures (150)")
    report.add_argument("--format", action="append", choices=["pdf", "svg"], default=[],
                        help="also write the figures in this format, beside PNG")
    report.add_argument("--processes", type=int, default=usable_cores(), metavar="N",
                        help="how many figures to draw at once (one for each core)")
    arguments = parser.parse_args()

    from .report import write_report
    from .run import open_run
    try:
        run = open_run(arguments.folder)
    except ValueError as error:
        print(f"arenite: {error}", file=sys.stderr)
        return 2
    try:
        for problem in write_report(run, arguments.dpi, arguments.format, arguments.processes):
            print(f"arenite: {problem}", file=sys.stderr)
    except OSError as error:
        print(f"arenite: cannot write the report: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
