"""Times a hot loop inside a huge function, over the same loop in a small one, by CPU time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

from tools import Build, Failure, Options, Row, execute, fastest, milliseconds, table, write

COLD_LINES = 20_000

# Each takes `n` and adds to `s`. They want vectors, inlining, and registers for many values.
LOCAL_ARRAYS = """
for (i = 0; i < 512; i++) { a[i] = i * n % 97; b[i] = i + s % 5; }
for (r = 0; r < n; r++) {
    for (i = 0; i < 512; i++) { a[i] = a[i] + b[i] - r; s = s + a[i]; }
}"""
CALLS = """
for (r = 0; r < n * 60; r++) { s = mix(s, r) + mix(x1, r) % 7; x2 = x2 + s / 9; }"""
SCALARS = """
for (r = 0; r < n * 100; r++) {
    x0 = x0 + r; x1 = x1 * 3 + x0; x2 = x2 + x1 / 4; x3 = x3 - x2;
    if (x3 > x0) { s = s + x3; } else { s = s - x1; }
}"""


def lpis_cold(count: int) -> str:
    r = Random(1)

    def statement() -> str:
        x, y, z = (f"x{r.randrange(12)}" for _ in range(3))
        return r.choice(
            [
                f"{x} = {y} * {r.randrange(99)} + {z};",
                f"{x} = {y} - a[{r.randrange(512)}] / 7;",
                f"if ({x} < {y}) {{ {z} = {z} + {x}; }} else {{ b[{r.randrange(512)}] = {y}; }}",
                f"for (i = 0; i < {x} % 4; i++) {{ {y} = {y} + a[i]; }}",
            ]
        )

    return "".join(f"\n{statement()}" for _ in range(count))


def lpis(body: str) -> str:
    names = [f"x{n}" for n in range(12)]
    return f"""int count;
# int mix(int x, int y) {{ return x * 5 + y / 8; }}
# int f(int n) {{
int a[512]; int b[512]; int code[512]; int i; int r; int s; int turn; int op; int step; int by;
{" ".join(f"int {name};" for name in names)}
{" ".join(f"{name} = n + {at};" for at, name in enumerate(names))}{body}
return s + {" + ".join(names)}; }}
scani(count); printi(f(count));
"""


def before(hot: str) -> Callable[[int], str]:
    return lambda cold: lpis(hot + lpis_cold(cold))


def after(hot: str) -> Callable[[int], str]:
    return lambda cold: lpis(lpis_cold(cold) + hot)


def between(hot: str) -> Callable[[int], str]:
    return lambda cold: lpis(lpis_cold(cold // 2) + hot + lpis_cold(cold // 2))


def in_outer_loop(hot: str) -> Callable[[int], str]:
    head = "\nn = n / 8; for (turn = 0; turn < 8; turn++) {"
    return lambda cold: lpis(f"{head}{lpis_cold(cold // 2)}{hot}{lpis_cold(cold // 2)}\n}}")


def round_a_rare_case(cold: int) -> str:
    rare = f"\n    if (r == 12345) {{ s++;{lpis_cold(cold)}\n    }}\n}}"
    return lpis(SCALARS.removesuffix("\n}") + rare)


def round_many_rare_cases(cold: int) -> str:
    cases = "".join(f"\n    if (r == {1000 * n + 7}) {{ s++;{lpis_cold(cold // 150)} }}" for n in range(150))
    return lpis(f"\nn = n / 40;{SCALARS.removesuffix('}')}{cases}\n}}")


def nest_round_a_rare_case(cold: int) -> str:
    body = f"x0 = x0 + r; x1 = x1 * 3 + x0; s = s + x1 / 4; if (r == 12345) {{ s++;{lpis_cold(cold)} }}"
    return lpis(f"\nfor (r = 0; r < n * 40; r++) for (turn = 0; turn < 3; turn++) {{ {body} }}")


def interpreter(cold: int) -> str:
    """Only the last four of its instructions occur."""
    rare = "".join(f"\nif (op == {n + 4}) {{ s = s + r * {n};{lpis_cold(cold // 200)} }} else" for n in range(200))
    usual = "".join(f"\nif (op == {n}) {{ s = s * {n + 3} + r; }} else" for n in range(4))
    start = "\nfor (i = 0; i < 512; i++) { code[i] = (i + n) % 4; }"
    return lpis(f"{start}\nfor (r = 0; r < n * 60; r++) {{ op = code[r % 512];{rare}{usual} s--; }}")


def with_early_constants(cold: int) -> str:
    hot = "\nfor (r = 0; r < n / 2; r++) for (i = 0; i < 512; i = i + step) { s = s + (a[i] + r) / by; }"
    return lpis(f"\nstep = 1; by = 7;{lpis_cold(cold)}{hot}")


def recursion_round_a_rare_case(cold: int) -> str:
    rare = "".join(f"\ny = y * {n % 91} + n; if (y > {n}) {{ count = count + y; }}" for n in range(cold))
    return f"""int count;
# int f(int n) {{ int y; if (n < 1) {{ return 1; }} if (n == 1000) {{ y = count;{rare} return y; }}
return f(n - 1) * 3 + f(n / 2) / 2; }}
scani(count); printi(f(count));
"""


def linb(cold: int) -> str:
    r = Random(1)
    names = ["v1", "v2", "v3", "v4", "p2"]
    commands: list[str] = []

    def add_cold() -> None:
        for _ in range(cold // 4):
            to, left, right = r.choices(names, k=3)
            skip = f"if {left} {len(commands) + 3}" if r.random() < 0.2 else f"{left} <= {left} + ${r.randrange(99)}"
            commands.extend([skip, f"{to} <= {left} {r.choice('+-*')} {right}"])

    add_cold()
    hot = ["v2 <= p1 * p1", "v3 <= v3 * $5", "v3 <= v3 + v2", "v4 <= v4 + v3", "v2 <= v4 * v4", "v1 <= v1 + v2"]
    commands += [*hot, "p1 <= p1 - $1", f"if p1 {len(commands) + 1}"]
    add_cold()
    return "\n".join([*commands, "v1 <= v1 + p2", "ret", ""])


def bpl_cold(count: int) -> str:
    r = Random(1)

    def commands() -> str:
        to, left, right = r.choices(["vr1", "vr2", "vr3"], k=3)
        step = f"{to} = {left} {r.choice('+-*')} {right}"
        return r.choice([f"if {left} lt {right}\n{step}\nendif\n", f"{step}\n{left} = {left} + ci7\n{step}\n"])

    return "".join(commands() for _ in range(count // 3))


def bpl(rarely: str, first: str) -> str:
    """`f2` goes along an array, and `f1` has it do that so many times."""
    head = "def\nreg vr1\nreg vr2\nreg vr3\n"
    return f"""function f2 pa1 pi2 pi3
{head}enddef
if pi2 eq ci0
return pi3
endif
vr2 = pi2 - ci1
vr1 = pi3 * ci3
vr3 = vr1 + pi2
if vr3 eq ci123456789
set pa1 index ci0 with vr1
{rarely}return vr1
endif
set pa1 index vr2 with vr3
vr1 = call f2 pa1 vr2 vr3
return vr1
end
function f3 pa1 pi2 pi3
{head}enddef
if pi2 eq ci0
return pi3
endif
vr1 = call f2 pa1 ci4000 pi3
vr2 = pi2 - ci1
vr1 = call f3 pa1 vr2 vr1
return vr1
end
function f1 pi1 pi2
{head}vet va4 size ci4000
enddef
vr1 = pi1
vr2 = pi2
vr3 = ci5
{first}vr1 = call f3 va4 pi1 vr1
return vr1
end
"""


@dataclass(frozen=True)
class Placement:
    language: str
    source: Callable[[int], str]  # From the number of cold lines.
    stdin: str


PLACEMENTS = {
    "local arrays, first": Placement("lpis", before(LOCAL_ARRAYS), "400000"),
    "local arrays, last": Placement("lpis", after(LOCAL_ARRAYS), "400000"),
    "local arrays, in a huge loop": Placement("lpis", in_outer_loop(LOCAL_ARRAYS), "400000"),
    "calls, in the middle": Placement("lpis", between(CALLS), "400000"),
    "scalars, in the middle": Placement("lpis", between(SCALARS), "400000"),
    "scalars, in a huge loop": Placement("lpis", in_outer_loop(SCALARS), "400000"),
    "scalars, round a huge rare case": Placement("lpis", round_a_rare_case, "400000"),
    "scalars, round many rare cases": Placement("lpis", round_many_rare_cases, "400000"),
    "a nest, round a huge rare case": Placement("lpis", nest_round_a_rare_case, "400000"),
    "an interpreter with long rare cases": Placement("lpis", interpreter, "400000"),
    "with constants set far above": Placement("lpis", with_early_constants, "400000"),
    "a tree of calls, round a huge rare case": Placement("lpis", recursion_round_a_rare_case, "300"),
    "LinB, in the middle": Placement("linb", linb, "60000000 3"),
    "BPL, round a huge rare case": Placement("bpl", lambda cold: bpl(bpl_cold(cold), ""), "15000 3"),
    "BPL, from a huge caller": Placement("bpl", lambda cold: bpl("", bpl_cold(cold)), "15000 3"),
}


def measure(options: Options) -> None:
    def rows() -> Iterator[Row]:
        ratios = []
        for name in filter(options.only.search, PLACEMENTS):
            placement = PLACEMENTS[name]
            stdin = placement.stdin + "\n"
            sources = [write(f"cliff{cold}.{placement.language}", placement.source(cold)) for cold in (0, COLD_LINES)]
            programs = [Build("linbc").executable(source, options) for source in sources]
            alone, huge = runs = fastest([[program] for program in programs], options.rounds, stdin)
            for source, run in zip(sources, runs, strict=True):
                if run.output != execute([Build("gcc", ("-O0",)).executable(source, options)], stdin).stdout:
                    raise Failure(f"{source} prints {run.output}, and its twin does not")
            ratios.append(huge.cpu_seconds / alone.cpu_seconds)
            yield [name, milliseconds(alone.cpu_seconds), milliseconds(huge.cpu_seconds), ratios[-1]]
        if ratios:
            yield ["**Worst**", "", "", max(ratios)]

    table("A hot loop in a huge function", ["Loop", "Alone", f"Among {COLD_LINES:,} lines", "Ratio"], rows())
