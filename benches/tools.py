"""Runs, times and builds programs, and prints tables."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from to_c import translate

HERE = Path(__file__).resolve().parent
WORK = HERE.parent / "target" / "bench"
DRIVER = HERE / "driver.c"
ENTRIES = {".linb": "kernel", ".bpl": "f1"}  # LPIS and Micro programs bring their own main.
TURN = 0.03  # The seconds that a command has in each round: a short one runs many times in it.

Command = Sequence[str | Path]
Row = Sequence[str | float]


class Failure(Exception):
    pass


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    output: str


@dataclass(frozen=True)
class Options:
    linbc: Path
    only: re.Pattern[str]
    columns: re.Pattern[str]
    rounds: int

    def compiling(self, source: Path, level: str) -> Command:
        return [self.linbc, "-w", level, source, "-o", WORK / "work.o"]


@dataclass(frozen=True)
class Build:
    """A way to compile a program: by linbc, or by a C compiler from its twin."""

    compiler: str
    flags: tuple[str, ...] = ()

    def __str__(self) -> str:
        return " ".join([self.compiler, *self.flags])

    def program(self, source: Path, options: Options) -> Path:
        """The executable. Its object is beside it."""
        if self.compiler == "linbc":
            return through_linbc(source, options.linbc, self.flags)
        return through_c(source, self.compiler, self.flags)


def execute(command: Command, stdin: str = "") -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode != 0:
        raise Failure(f"{' '.join(map(str, command))}: status {done.returncode}: {done.stderr.strip()[:400]}")
    return done


@cache
def built(name: str, *inputs: str | Path) -> Path:
    """One of the C programs in this folder."""
    execute(["gcc", "-O2", "-Wall", "-Wextra", "-Werror", HERE / f"{name}.c", *inputs, "-o", WORK / name])
    return WORK / name


def measure(command: Command, stdin: str = "") -> Run:
    done = execute([built("measure"), *command], stdin)
    seconds, kilobytes = done.stderr.split()[-2:]
    return Run(float(seconds), int(kilobytes) * 1024, done.stdout)


def turn(command: Command, stdin: str) -> Run:
    runs = [measure(command, stdin)]
    while sum(run.seconds for run in runs) < TURN:
        runs.append(measure(command, stdin))
    return min(runs, key=lambda run: run.seconds)


def fastest(commands: Sequence[Command], rounds: int, stdin: str = "") -> list[Run]:
    """The commands take turns, and each keeps its fastest run, since noise only adds time."""
    runs = [[turn(command, stdin) for command in commands] for _ in range(rounds)]
    return [min(column, key=lambda run: run.seconds) for column in zip(*runs, strict=True)]


@contextmanager
def one_thread() -> Iterator[None]:
    os.environ["LINBC_THREADS"] = "1"
    yield
    del os.environ["LINBC_THREADS"]


@cache
def installed(*names: str) -> str | None:
    """The first of the names that is a program here."""
    found = next(filter(shutil.which, names), None)
    if found is None:
        print(f"Left out, as it is not installed: {names[0]}.\n")
    return found


@cache
def version(program: str) -> str:
    return execute([program, "-v" if program == "tcc" else "--version"]).stdout.splitlines()[0]


def write(name: str, text: str) -> Path:
    (WORK / name).write_text(text)
    return WORK / name


def twin(source: Path) -> Path:
    return write(f"{source.name}.c", translate(source, ENTRIES[".linb"]))


def link(source: Path, obj: Path, flags: Sequence[str] = ()) -> Path:
    entry = ENTRIES.get(source.suffix)
    driver: Command = [f"-DENTRY={entry}", DRIVER] if entry else []
    execute(["gcc", *flags, *driver, obj, "-o", obj.with_suffix(".out")])
    return obj.with_suffix(".out")


def through_c(source: Path, compiler: str, flags: Sequence[str]) -> Path:
    """The executable is kept for later runs, under a digest of all that went into it."""
    c = twin(source)
    digest = hashlib.sha256(repr([c.read_text(), DRIVER.read_text(), version(compiler), flags]).encode())
    obj = WORK / f"{source.stem}-{digest.hexdigest()[:16]}.o"
    if not obj.with_suffix(".out").exists():
        execute([compiler, *flags, "-fwrapv", "-w", "-c", c, "-o", obj])
        link(source, obj, [*flags, "-fwrapv", "-w"] if "-flto" in flags else [])
    return obj.with_suffix(".out")


def through_linbc(source: Path, linbc: Path, flags: Sequence[str]) -> Path:
    obj = WORK / f"{source.stem}-linbc{''.join(flags)}.o"
    name = ["--name", ENTRIES[".linb"]] if source.suffix == ".linb" else []
    execute([linbc, *flags, *name, source, "-o", obj])
    return link(source, obj)


def code_size(obj: Path) -> int:
    """The bytes of an object's instructions and of the constants and jump tables that they read."""
    sections = execute(["size", "-A", obj]).stdout
    return sum(map(int, re.findall(r"^\.(?:text|rodata)\S*\s+(\d+)", sections, re.MULTILINE)))


def table(title: str, columns: Sequence[str], rows: Iterable[Row]) -> None:
    """Prints Markdown, each row as soon as it is ready."""
    print(f"### {title}\n\n| {' | '.join(columns)} |\n| --- |{' ---: |' * (len(columns) - 1)}")
    for name, *cells in rows:
        texts = [cell if isinstance(cell, str) else f"{cell:.2f}" for cell in cells]
        padded = [text.rjust(len(column)) for text, column in zip(texts, columns[1:], strict=True)]
        print(f"| {name:24} | {' | '.join(padded)} |", flush=True)
    print()


def milliseconds(run: Run) -> str:
    return f"{run.seconds * 1000:.{2 if run.seconds < 0.01 else 1 if run.seconds < 0.1 else 0}f} ms"
