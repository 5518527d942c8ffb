"""Measures a folder of programs beside C compilers: run time, code size and compile time."""

from __future__ import annotations

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import tools
from tools import HERE, WORK, Build, Command, Failure, Options, Row, Run, fastest, installed, milliseconds, table

FOLDERS = {
    "kernels": "Kernels, tuned on",
    "apps": "Whole programs, tuned on",
    "unseen": "Whole programs, never tuned on",
}
LINBC = Build("linbc")
V3 = "-march=x86-64-v3"


@dataclass(frozen=True)
class Race:
    """A column: the run time of one of our builds over that of the fastest of some others."""

    title: str
    ours: Build
    theirs: Sequence[Build]


@dataclass(frozen=True)
class Cost:
    """A column that does not run the program."""

    title: str
    ratio: Callable[[Path, Options], float]


def races() -> Iterator[Race]:
    peers = [Build("gcc", ("-O2",)), Build("gcc", ("-O3",))]
    if clang := installed("clang-19", "clang"):
        peers.append(Build(clang, ("-O2",)))
    for peer in peers:
        yield Race(f"/ {peer}", LINBC, [peer])
    yield Race("/ best of these", LINBC, peers)
    yield Race("/ gcc -O3 -flto", LINBC, [Build("gcc", ("-O3", "-flto"))])
    if "avx2" in Path("/proc/cpuinfo").read_text():
        yield Race("v3 / gcc -O3 v3", Build("linbc", (V3,)), [Build("gcc", ("-O3", V3))])
    yield Race("--checks / none", Build("linbc", ("--checks",)), [LINBC])


def costs() -> Iterator[Cost]:
    yield Cost("size / gcc -O2", size_over_gcc)
    if installed("tcc"):
        yield Cost("compile / tcc", compile_time_over_tcc)


def size_over_gcc(source: Path, options: Options) -> float:
    ours, theirs = (build.program(source, options).with_suffix(".o") for build in (LINBC, Build("gcc", ("-O2",))))
    return tools.code_size(ours) / tools.code_size(theirs)


def compile_time_over_tcc(source: Path, options: Options) -> float:
    tcc: Command = ["tcc", "-w", "-c", tools.twin(source), "-o", WORK / "work.o"]
    ours, theirs = fastest([options.compiling(source, "-O2"), tcc], options.rounds)
    return ours.seconds / theirs.seconds


def timed(source: Path, case: dict[str, str], builds: Sequence[Build], options: Options) -> dict[Build, Run]:
    programs = [build.program(source, options) for build in builds]
    runs = fastest([[program] for program in programs], options.rounds, case["input"] + "\n")
    for program, run in zip(programs, runs, strict=True):
        if run.output.split() != case["output"].split():
            raise Failure(f"{program} prints {run.output.split()}, not {case['output']}")
    return dict(zip(builds, runs, strict=True))


def measure(folder: str, options: Options) -> None:
    chosen_races = [race for race in races() if options.columns.search(race.title)]
    chosen_costs = [cost for cost in costs() if options.columns.search(cost.title)]
    builds = list(dict.fromkeys([LINBC, *(build for race in chosen_races for build in (race.ours, *race.theirs))]))

    def rows() -> Iterator[Row]:
        times: list[list[float]] = []
        others: list[list[float]] = []
        for case in csv.DictReader((HERE / folder / "kernels.tsv").read_text().splitlines(), delimiter="\t"):
            source = HERE / folder / case["file"]
            if not options.only.search(source.name):
                continue
            runs = timed(source, case, builds, options)
            times.append([runs[r.ours].seconds / min(runs[peer].seconds for peer in r.theirs) for r in chosen_races])
            others.append([cost.ratio(source, options) for cost in chosen_costs])
            yield [source.name, milliseconds(runs[LINBC]), *times[-1], *others[-1]]
        if times:
            time_columns, other_columns = list(zip(*times, strict=True)), list(zip(*others, strict=True))
            means = [geometric_mean(max(ratio, 0.25) for ratio in column) for column in time_columns]
            yield ["**Geometric mean**", "", *means, *map(geometric_mean, other_columns)]
            yield ["**Worst**", "", *map(max, time_columns + other_columns)]

    titles = [*(race.title for race in chosen_races), *(cost.title for cost in chosen_costs)]
    table(FOLDERS[folder], ["Program", "linbc time", *titles], rows())
