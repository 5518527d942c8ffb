"""The speed and the memory of `linbc run --max-steps`."""

from __future__ import annotations

from collections.abc import Iterator

from tools import HERE, Command, Failure, Options, Row, fastest, table

# Each program with its arguments and its input, which keep it busy for longer than any bound here.
PROGRAMS = [
    ("kernels/congruence.linb", ["2000000000", "1"], ""),
    ("kernels/fibonacci.bpl", ["60", "0"], ""),
    ("kernels/collatz.lpis", [], "100000000 100000000\n"),
    ("kernels/queens.lpis", [], "15 15\n"),
    ("loop.vm", [], "2000000000\n"),
]
BOUNDS = [20_000_000, 200_000_000]


def measure(options: Options) -> None:
    def rows() -> Iterator[Row]:
        for name, arguments, stdin in PROGRAMS:
            if not options.only.search(name):
                continue
            expecting_failure: Command = ["sh", "-c", '! "$@" 2>&1', "sh", options.linbc, "run", "-w"]
            commands = [[*expecting_failure, f"--max-steps={bound}", HERE / name, *arguments] for bound in BOUNDS]
            runs = fastest(commands, options.rounds, stdin)
            if not all(f"stopped after {bound:,} steps" in run.output for bound, run in zip(BOUNDS, runs, strict=True)):
                raise Failure(f"{name} does not reach its bound: {runs[-1].output[:400]}")
            speed = f"{BOUNDS[-1] / runs[-1].seconds / 1e6:.0f} million"
            yield [name.removeprefix("kernels/"), speed, *(f"{run.peak_bytes / 1e6:.1f} MB" for run in runs)]

    memory = [f"Memory, {bound // 1_000_000} million" for bound in BOUNDS]
    table("Bounded runs", ["Program", "Steps a second", *memory], rows())
