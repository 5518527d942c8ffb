"""Measures the sets of programs beside C compilers: CPU time and code size."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import tools
from tools import HERE, Build, Failure, Options, Row, Run, fastest, milliseconds, table

SETS = {
    "unseen": "Whole programs, never tuned on",
    "unseen_arrays": "Array programs, never tuned on",
    "apps": "Whole programs, tuned on",
    "arrays": "Array programs, tuned on",
    "gaps": "One optimisation each, tuned on",
    "kernels": "Single loops and recursions, tuned on",
}
LINBC = Build("linbc")
SYSTEM_GCC = Build("gcc", ("-O2",))
# A mean counts no ratio as further from 1 than this factor, so that one loop folded away cannot hide the rest.
CLAMP = 4


@dataclass(frozen=True)
class Race:
    """A column: the CPU time of one of our builds over that of the fastest of some others."""

    title: str
    ours: Build
    theirs: Sequence[Build]


@dataclass(frozen=True)
class Program:
    source: Path
    stdin: str
    output: str


def programs_of(name: str) -> Iterator[Program]:
    for row in csv.DictReader((HERE / name / "kernels.tsv").read_text().splitlines(), delimiter="\t"):
        yield Program(HERE / name / row["file"], row["input"] + "\n", row["output"])


def races(options: Options) -> Iterator[Race]:
    newest = [Build(options.gcc, ("-O3", "-flto"))]
    if options.clang:
        newest.append(Build(options.clang, ("-O3",)))
    native = [Build(peer.compiler, (*peer.flags, "-march=native")) for peer in newest]
    yield Race("/ gcc -O2", LINBC, [SYSTEM_GCC])
    yield Race("/ best -O3", LINBC, newest)
    yield Race("/ best native", LINBC, newest + native)
    if "avx2" in Path("/proc/cpuinfo").read_text():
        yield Race("AVX2 / best -O3", Build("linbc", ("-march=x86-64-v3",)), newest)
    yield Race("/ --no-checks", LINBC, [Build("linbc", ("--no-checks",))])


def size_over_gcc(source: Path, options: Options) -> float:
    ours, theirs = (tools.code_size(build.object(source, options)) for build in (LINBC, SYSTEM_GCC))
    return ours / theirs


def timed(program: Program, builds: Sequence[Build], options: Options) -> dict[Build, Run]:
    executables = [build.executable(program.source, options) for build in builds]
    runs = fastest([[executable] for executable in executables], options.rounds, program.stdin)
    for build, run in zip(builds, runs, strict=True):
        if run.output.split() != program.output.split():
            raise Failure(f"{program.source}, built by {build}, prints {run.output.split()}, not {program.output}")
    return dict(zip(builds, runs, strict=True))


def clamped_mean(ratios: Iterable[float]) -> float:
    return geometric_mean(min(max(ratio, 1 / CLAMP), CLAMP) for ratio in ratios)


def measure(name: str, options: Options) -> None:
    chosen = [race for race in races(options) if options.columns.search(race.title)]
    builds = list(dict.fromkeys([LINBC, *(build for race in chosen for build in (race.ours, *race.theirs))]))

    def rows() -> Iterator[Row]:
        ratios: dict[str, list[float]] = {}
        for program in programs_of(name):
            source = program.source
            if not options.only.search(source.name):
                continue
            seconds = {build: run.cpu_seconds for build, run in timed(program, builds, options).items()}
            times = [seconds[race.ours] / min(seconds[peer] for peer in race.theirs) for race in chosen]
            ratios[source.stem] = [*times, size_over_gcc(source, options)]
            yield [source.name, milliseconds(seconds[LINBC]), *ratios[source.stem]]
        if ratios:
            *time_columns, sizes = columns = list(zip(*ratios.values(), strict=True))
            yield ["**Geometric mean**", "", *map(clamped_mean, time_columns), geometric_mean(sizes)]
            yield ["**Worst**", "", *map(max, columns)]
            yield ["**Worst program**", "", *(list(ratios)[column.index(max(column))] for column in columns)]

    titles = ["Program", "CPU time", *(race.title for race in chosen), "size / gcc -O2"]
    table(f"{name}: {SETS[name]}", titles, rows())
