"""Measures what ten times the source costs: compile time, code and peak memory."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from generate import generate
from shapes import SHAPES
from tools import WORK, Options, Row, Run, code_size, execute, fastest, milliseconds, table, write

# The small scale crosses the size at which a function is cut into pieces, and the large one is far beyond it.
SCALES = [(400, 4_000), (10_000, 100_000)]
# The least that a compilation is taken to cost beyond the start of the process, which is noisy.
LEAST_SECONDS = 0.0002


@dataclass(frozen=True)
class Sample:
    run: Run
    work_seconds: float
    code_bytes: int
    memory_share: float


def with_unknown_arrays(lines: list[str]) -> list[str]:
    """Adds a function that reads into the first line's arrays, lest all be known to hold 0."""
    arrays = re.findall(r"(\w+)\[", lines[0]) if lines[0].startswith("int ") else []
    reads = " ".join(f"scani({name}[0]);" for name in arrays)
    at = next((at for at, line in enumerate(lines) if line.startswith("#")), 0)
    return [*lines[:at], f"# void load() {{ {reads} }}", *lines[at:]] if arrays else lines


def programs() -> dict[str, tuple[str, Callable[[int], str]]]:
    def text(make: Callable[[int], list[str]], lines: int) -> str:
        return "\n".join(with_unknown_arrays(make(lines))) + "\n"

    ordinary = {language: (language, partial(generate, language, 1)) for language in ["linb", "bpl", "lpis", "micro"]}
    return {**ordinary, **{name: (language, partial(text, make)) for name, (language, make) in SHAPES.items()}}


def samples(
    language: str, make: Callable[[int], str], scale: tuple[int, int], level: str, options: Options
) -> list[Sample]:
    sources = [write(f"shape{lines}.{language}", make(lines)) for lines in scale]
    commands = [options.compiling(source, level) for source in [write("empty.lpis", "printi(0);\n"), *sources]]
    empty, *runs = fastest(commands, options.rounds)
    found = []
    for source, command, run in zip(sources, commands[1:], runs, strict=True):
        execute(command)
        work = max(run.seconds - empty.seconds, LEAST_SECONDS)
        found.append(
            Sample(run, work, code_size(WORK / "work.o"), run.peak_bytes / (16e6 + 100 * source.stat().st_size))
        )
    return found


def rows(level: str, scale: tuple[int, int], options: Options) -> Iterator[Row]:
    all_ratios = []
    for name, (language, make) in programs().items():
        if not options.only.search(name):
            continue
        small, large = samples(language, make, scale, level, options)
        time, code = large.work_seconds / small.work_seconds, large.code_bytes / small.code_bytes
        share = max(small.memory_share, large.memory_share)
        all_ratios.append([time, code, share])
        yield [
            name,
            milliseconds(small.run.seconds),
            milliseconds(large.run.seconds),
            time,
            code,
            f"{large.run.peak_bytes / 1e6:.0f} MB",
            share,
        ]
    if all_ratios:
        time, code, share = map(max, zip(*all_ratios, strict=True))
        yield ["**Worst**", "", "", time, code, "", share]


def measure(options: Options) -> None:
    for level in ["-O2", "-O0"]:
        for scale in SCALES:
            title = f"Ten times the source at {level}, from {scale[0]:,} lines"
            columns = [
                "Program",
                *(f"{lines:,} lines" for lines in scale),
                "Time",
                "Code",
                "Peak memory",
                "/ allowance",
            ]
            if options.columns.search(title):
                table(title, columns, rows(level, scale, options))
