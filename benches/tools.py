"""Runs, times and builds programs, and prints tables."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from to_c import translate

HERE = Path(__file__).resolve().parent
WORK = HERE.parent / "target" / "bench"
DRIVER = HERE / "driver.c"
ENTRIES = {".linb": "kernel", ".bpl": "f1"}  # LPIS and Micro programs bring their own main.
C_FLAGS = ["-std=gnu17", "-fwrapv", "-w"]
TURN = 0.03  # The seconds that a command has in each round: a short one runs many times in it.

Command = Sequence[str | Path]
Row = Sequence[str | float]


class Failure(Exception):
    pass


@dataclass(frozen=True)
class Run:
    seconds: float  # By the clock.
    cpu_seconds: float
    peak_bytes: int
    output: str


@dataclass(frozen=True)
class Options:
    linbc: Path
    gcc: str  # The newest gcc and clang. The system's gcc is plain "gcc".
    clang: str | None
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

    def object(self, source: Path, options: Options) -> Path:
        obj = WORK / f"{source.stem}.o"
        if self.compiler == "linbc":
            name = ["--name", ENTRIES[".linb"]] if source.suffix == ".linb" else []
            execute([options.linbc, "-w", *self.flags, *name, source, "-o", obj])
        else:
            execute([self.compiler, *self.flags, *C_FLAGS, "-c", twin(source), "-o", obj])
        return obj

    def executable(self, source: Path, options: Options) -> Path:
        """A source that defines only functions is linked with driver.c."""
        entry = ENTRIES.get(source.suffix)
        driver: Command = [f"-DENTRY={entry}", DRIVER] if entry else []
        if self.compiler != "linbc":
            return through_c(twin(source), self.compiler, [*self.flags, *C_FLAGS, *driver])
        executable = WORK / f"{source.stem}-linbc{''.join(self.flags)}.out"
        if entry:
            execute(["gcc", *driver, self.object(source, options), "-o", executable])
        else:
            execute([options.linbc, "-w", *self.flags, "--emit", "exe", source, "-o", executable])
        return executable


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
    seconds, cpu_seconds, kilobytes = done.stderr.split()[-3:]
    return Run(float(seconds), float(cpu_seconds), int(kilobytes) * 1024, done.stdout)


def best(runs: Sequence[Run]) -> Run:
    """The fastest run by the clock, with the least CPU time of any."""
    return replace(min(runs, key=lambda run: run.seconds), cpu_seconds=min(run.cpu_seconds for run in runs))


def turn(command: Command, stdin: str) -> Run:
    runs = [measure(command, stdin)]
    while sum(run.seconds for run in runs) < TURN:
        runs.append(measure(command, stdin))
    return best(runs)


def fastest(commands: Sequence[Command], rounds: int, stdin: str = "") -> list[Run]:
    """The commands take turns, and each keeps its fastest run, since noise only adds time."""
    runs = [[turn(command, stdin) for command in commands] for _ in range(rounds)]
    return [best(column) for column in zip(*runs, strict=True)]


@contextmanager
def one_thread() -> Iterator[None]:
    os.environ["LINBC_THREADS"] = "1"
    yield
    del os.environ["LINBC_THREADS"]


@cache
def installed(name: str) -> bool:
    found = shutil.which(name) is not None
    if not found:
        print(f"Left out, as it is not installed: {name}.\n")
    return found


@cache
def version(program: str) -> str:
    return execute([program, "-v" if program == "tcc" else "--version"]).stdout.splitlines()[0]


@cache
def processor() -> str:
    names: list[str] = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return names[0]


def write(name: str, text: str) -> Path:
    (WORK / name).write_text(text)
    return WORK / name


def twin(source: Path) -> Path:
    return write(f"{source.name}.c", translate(source, ENTRIES[".linb"]))


def through_c(c: Path, compiler: str, arguments: Command) -> Path:
    """The executable is kept for later runs, under a digest of all that went into it."""
    inputs = [c.read_text(), DRIVER.read_text(), version(compiler), arguments, processor()]
    executable = WORK / f"{c.stem}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}.out"
    if not executable.exists():
        execute([compiler, *arguments, c, "-o", executable])
    return executable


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


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.{2 if seconds < 0.01 else 1 if seconds < 0.1 else 0}f} ms"
