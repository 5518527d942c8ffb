#!/usr/bin/env python3
"""Measure linbc beside C compilers on the same programs, and print Markdown tables.

The CPU time and the size of the generated code, against gcc's and clang's:
  unseen, unseen_arrays   whole programs and array programs that are kept out of all tuning
  apps, arrays            the same kinds, tuned on
  gaps                    small programs that each need one optimisation
  kernels                 single loops and recursions
The other parts:
  compile   compile time against tcc, on all cores and on one, and against gcc
  cliffs    a hot loop or a recursion in a huge function, over the same alone
  scaling   compile time, code and memory for ten times the source, awkward shapes included
  startup   `linbc run` beside `tcc -run`, and one call of compilaLinB
  vm        the stack-machine runner's instructions a second
  tracing   the steps a second of `linbc run --max-steps`, and its memory

A ratio is linbc's time over the other's, so lower is better. docs/performance.md explains the columns.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import cliffs
import programs
import scaling
import tools
import tracing
from generate import generate
from tools import HERE, WORK, Command, Failure, Options, Row, fastest, installed, milliseconds, table, twin, write

ROUNDS = 7
WORKLOADS = [("linb", 48), ("linb", 50_000), ("bpl", 100_000), ("lpis", 100_000), ("micro", 50_000)]
WHOLE_PROGRAMS = ["unseen", "unseen_arrays", "apps", "arrays"]
LEVELS = ["-O0", "-O2"]
OBJECT = WORK / "work.o"


def workload(language: str, lines: int) -> Path:
    return write(f"work{lines}.{language}", generate(language, 1, lines))


def compile_time(options: Options) -> None:
    def over_tcc(source: Path) -> tuple[float, list[float]]:
        """tcc's seconds, and the ratio to them of each level, on all cores and then on one."""
        ours = [options.compiling(source, level) for level in LEVELS]
        tcc, *runs = fastest([["tcc", "-w", "-c", twin(source), "-o", OBJECT], *ours], options.rounds)
        with tools.one_thread():
            runs += fastest(ours, options.rounds)
        return tcc.seconds, [run.seconds / tcc.seconds for run in runs]

    def against_tcc() -> Iterator[Row]:
        for name in filter(options.only.search, WHOLE_PROGRAMS):
            seconds, rows = zip(*(over_tcc(program.source) for program in programs.programs_of(name)), strict=True)
            means = map(geometric_mean, zip(*rows, strict=True))
            yield [f"{name}, mean", milliseconds(geometric_mean(seconds)), *means]
        for language, lines in WORKLOADS:
            if options.only.search(f"{language} {lines}"):
                tcc, ratios = over_tcc(workload(language, lines))
                yield [f"{language}, {lines:,} lines", milliseconds(tcc), *ratios]

    def against_gcc() -> Iterator[Row]:
        for language in filter(options.only.search, ["bpl", "lpis"]):
            source = workload(language, 5000)
            gcc: list[Command] = [["gcc", "-w", "-fwrapv", o, "-c", twin(source), "-o", OBJECT] for o in LEVELS]
            runs = fastest([*(options.compiling(source, level) for level in LEVELS), *gcc], options.rounds)
            yield [f"{language}, 5,000 lines", *(milliseconds(run.seconds) for run in runs)]

    if installed("tcc"):
        ratios = ["-O0 / tcc", "-O2 / tcc", "-O0, one core", "-O2, one core"]
        table("Compile time", ["Workload", "tcc -c", *ratios], against_tcc())
    table("Compile time beside gcc", ["Workload", "linbc -O0", "linbc -O2", "gcc -O0", "gcc -O2"], against_gcc())


def startup(options: Options) -> None:
    def rows() -> Iterator[Row]:
        source = workload("lpis", 48)
        commands: dict[str, Command] = {f"`linbc run {o}`": [options.linbc, "run", "-w", o, source] for o in LEVELS}
        if installed("tcc"):
            commands["`tcc -run`"] = ["tcc", "-w", "-run", twin(source)]
        runs = fastest(list(commands.values()), options.rounds, "3 4\n")
        if len({run.output for run in runs}) != 1:
            raise Failure(f"the runs of {source} differ")
        yield from (
            [f"{name}, a small LPIS program", milliseconds(run.seconds)]
            for name, run in zip(commands, runs, strict=True)
        )
        caller = tools.built("library", f"-I{HERE.parent / 'c-harness'}", options.linbc.with_name("liblinbc.a"))
        for source in [HERE.parent / "samples/fact.linb", workload("linb", 48)]:
            seconds = min(float(tools.execute([caller, source]).stdout) for _ in range(options.rounds))
            yield [f"`compilaLinB`, {len(source.read_text().splitlines())} lines", f"{seconds * 1e6:.1f} µs"]

    table("Start-up", ["Job", "Time"], rows())


def vm(options: Options) -> None:
    def rows() -> Iterator[Row]:
        for trips in [7_000_000, 28_000_000]:
            [run] = fastest([[options.linbc, "run", HERE / "loop.vm"]], options.rounds, f"{trips}\n")
            if run.output.split() != [str(trips // 7 * sum(i * 3 % 7 for i in range(7)))]:
                raise Failure(f"the stack machine prints {run.output}")
            count = 19 * trips + 13
            yield [
                f"{count:,}",
                milliseconds(run.seconds),
                f"{count / run.seconds / 1e6:.0f} million",
                f"{run.peak_bytes / 1e6:.1f} MB",
            ]

    table("The stack machine", ["Instructions", "Time", "A second", "Peak memory"], rows())


def newest_on_path(compiler: str) -> str | None:
    """The highest version on the PATH with a name like `clang-19`, or else the plain name."""
    names = (path.name for folder in os.get_exec_path() for path in Path(folder).glob(f"{compiler}-*"))
    versions = [int(found[1]) for name in names if (found := re.fullmatch(rf"{compiler}-(\d+)", name))]
    return shutil.which(f"{compiler}-{max(versions)}" if versions else compiler)


def program(name: str) -> str:
    if found := shutil.which(os.path.expanduser(name)):
        return os.path.abspath(found)
    raise argparse.ArgumentTypeError(f"no such program: {name}")


def print_conditions(options: Options) -> None:
    print(f"- {tools.processor()}, {len(os.sched_getaffinity(0))} cores. The fastest of {options.rounds} rounds.")
    compilers = {
        "The system's gcc": "gcc",
        "The newest gcc": options.gcc,
        "The newest clang": options.clang,
        "tcc": shutil.which("tcc") and "tcc",
    }
    for role, compiler in compilers.items():
        print(f"- {role}: {tools.version(compiler) if compiler else 'none found'}")
    print()


def main() -> None:
    parts: dict[str, Callable[[Options], None]] = {name: partial(programs.measure, name) for name in programs.SETS}
    parts |= {
        "compile": compile_time,
        "cliffs": cliffs.measure,
        "scaling": scaling.measure,
        "startup": startup,
        "vm": vm,
        "tracing": tracing.measure,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="what to measure; the default is everything")
    parser.add_argument("--linbc", type=program, default=str(HERE.parent / "target/release/linbc"), metavar="PATH")
    for peer in ["gcc", "clang"]:
        variable = f"NEWEST_{peer.upper()}"
        parser.add_argument(
            f"--{peer}",
            type=program,
            default=os.environ.get(variable) or newest_on_path(peer),
            metavar="PATH",
            help=f"the newest {peer}; the default is ${variable}, or else the newest on the PATH",
        )
    parser.add_argument("--only", type=re.compile, default="", metavar="REGEX", help="the programs or workloads to run")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="the rounds, of which the fastest counts")
    parser.add_argument(
        "--columns",
        type=re.compile,
        default="",
        metavar="REGEX",
        help="a set's ratios of times, or the scaling tables, to measure",
    )
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    if not shutil.which("gcc"):
        parser.error("gcc is not installed")
    options = Options(Path(args.linbc), args.gcc, args.clang, args.only, args.columns, args.rounds)
    WORK.mkdir(parents=True, exist_ok=True)
    print_conditions(options)
    for part in args.parts or parts:
        parts[part](options)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(f"bench: {failure}")
