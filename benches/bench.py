#!/usr/bin/env python3
"""Measure linbc beside C compilers on the same programs, and print Markdown tables.

  kernels   the generated code against gcc's and clang's, on single loops and recursions
  apps      the same on whole programs
  unseen    the same on whole programs that are kept out of all tuning
  compile   compile time against tcc, on all cores and on one, and against gcc
  cliffs    a hot loop in a huge function, over the same loop alone
  scaling   compile time, code and memory for ten times the source, awkward shapes included
  startup   `linbc run` beside `tcc -run`, and one call of compilaLinB
  vm        the stack-machine runner's instructions a second
  tracing   the steps a second of `linbc run --max-steps`, and its memory

A ratio is linbc's time over the other's, so lower is better. In a mean of run times no ratio
counts below 1/4, so that one loop folded away cannot hide the rest. "v3" is -march=x86-64-v3.
"""

from __future__ import annotations

import argparse
import os
import re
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
LEVELS = ["-O0", "-O2"]
OBJECT = WORK / "work.o"


def workload(language: str, lines: int) -> Path:
    return write(f"work{lines}.{language}", generate(language, 1, lines))


def compile_time(options: Options) -> None:
    def against_tcc() -> Iterator[Row]:
        large: list[list[float]] = []
        for language, lines in WORKLOADS:
            if not options.only.search(f"{language} {lines}"):
                continue
            source = workload(language, lines)
            commands: list[Command] = [
                ["tcc", "-w", "-c", twin(source), "-o", OBJECT],
                *(options.compiling(source, o) for o in LEVELS),
            ]
            runs = fastest(commands, options.rounds)
            with tools.one_thread():
                runs += fastest(commands[1:], options.rounds)
            ratios = [run.seconds / runs[0].seconds for run in runs[1:]]
            large += [ratios] if lines > 1000 else []
            yield [f"{language}, {lines:,} lines", *map(milliseconds, runs[:3]), *ratios]
        if large:
            yield ["**Geometric mean, large**", "", "", "", *map(geometric_mean, zip(*large, strict=True))]

    def against_gcc() -> Iterator[Row]:
        for language in filter(options.only.search, ["bpl", "lpis"]):
            source = workload(language, 5000)
            gcc: list[Command] = [["gcc", "-w", "-fwrapv", o, "-c", twin(source), "-o", OBJECT] for o in LEVELS]
            runs = fastest([*(options.compiling(source, level) for level in LEVELS), *gcc], options.rounds)
            yield [f"{language}, 5,000 lines", *map(milliseconds, runs)]

    if installed("tcc"):
        ratios = ["-O0 / tcc", "-O2 / tcc", "-O0, one core", "-O2, one core"]
        table("Compile time", ["Workload", "tcc -c", "linbc -O0", "linbc -O2", *ratios], against_tcc())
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
            [f"{name}, a small LPIS program", milliseconds(run)] for name, run in zip(commands, runs, strict=True)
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
                milliseconds(run),
                f"{count / run.seconds / 1e6:.0f} million",
                f"{run.peak_bytes / 1e6:.1f} MB",
            ]

    table("The stack machine", ["Instructions", "Time", "A second", "Peak memory"], rows())


def main() -> None:
    parts: dict[str, Callable[[Options], None]] = {name: partial(programs.measure, name) for name in programs.FOLDERS}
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
    parser.add_argument("--linbc", type=Path, default=HERE.parent / "target/release/linbc")
    parser.add_argument("--only", type=re.compile, default="", metavar="REGEX", help="the programs or workloads to run")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="the rounds, of which the fastest counts")
    parser.add_argument(
        "--columns",
        type=re.compile,
        default="",
        metavar="REGEX",
        help="a folder's ratios, or the scaling tables, to measure",
    )
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    options = Options(args.linbc.resolve(), args.only, args.columns, args.rounds)
    WORK.mkdir(parents=True, exist_ok=True)
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    compilers = filter(None, [installed("gcc"), installed("clang-19", "clang"), installed("tcc")])
    print(f"{processor}, {len(os.sched_getaffinity(0))} cores; {'; '.join(map(tools.version, compilers))}.")
    print(f"The fastest of {options.rounds} rounds.\n")
    for part in args.parts or parts:
        parts[part](options)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(f"bench: {failure}")
