"""Programs of awkward shapes, each of about a given number of lines."""

from __future__ import annotations

from collections.abc import Callable
from random import Random


def huge_function(lines: int) -> list[str]:
    r = Random(1)
    names = [f"x{n}" for n in range(20)]

    def statement() -> str:
        a, b, c = r.choices(names, k=3)
        return r.choice(
            [
                f"{a} = {b} * {r.randrange(99)} + {c};",
                f"{a} = {b} - v[{r.randrange(64)}] / 7;",
                f"if ({a} < {b}) {{ {c} = {c} + {a}; }} else {{ v[{r.randrange(64)}] = {b}; }}",
                f"for (i = 0; i < {a} % 64; i++) {{ v[i] = v[i] + {b}; }}",
            ]
        )

    head = ["int v[64];", "# int f(int i) {", *(f"int {name}; scani({name});" for name in names)]
    return [*head, *(statement() for _ in range(lines)), f"return {' + '.join(names)};", "}", "printi(f(0));"]


def jumps_everywhere(lines: int) -> list[str]:
    r = Random(1)
    names = ["v1", "v2", "v3", "v4", "p1", "p2"]

    def command() -> str:
        a, b, c = r.choices(names, k=3)
        return f"if {a} {r.randint(1, lines)}" if r.random() < 0.4 else f"{a} <= {b} {r.choice('+-*')} {c}"

    return [command() for _ in range(lines)]


def many_live_variables(lines: int) -> list[str]:
    count = lines // 3
    return [
        "# int f(int n) {",
        *(f"int x{n}; scani(x{n});" for n in range(count)),
        *(f"if (x{n} < n) {{ x{n * 7 % count} = n + {n}; printi(n); }}" for n in range(count)),
        *(f"n = n * 31 + x{n};" for n in range(count)),
        "return n; }",
        "printi(f(5));",
    ]


def doubling_calls(lines: int) -> list[str]:
    chain = (f"# int f{n}(int x) {{ return f{n - 1}(x + 1) * 3 + f{n - 1}(x - {n}); }}" for n in range(1, lines))
    return ["int g;", "# int f0(int x) { return x * g; }", *chain, f"scani(g); printi(f{lines - 1}(g));"]


def else_if_ladder(lines: int) -> list[str]:
    rungs = (f"if (x == {n * 3}) {{ y = y * {n} + x; }} else" for n in range(lines))
    return ["int x; int y; scani(x); scani(y);", *rungs, "{ y = 0; }", "printi(y);"]


def long_sum(lines: int) -> list[str]:
    return ["inicio leer(a, b); escribir(a", *(f"+ a * {n} - b" for n in range(lines)), "); fin"]


SHAPES: dict[str, tuple[str, Callable[[int], list[str]]]] = {
    "one huge function": ("lpis", huge_function),
    "jumps everywhere": ("linb", jumps_everywhere),
    "many live variables": ("lpis", many_live_variables),
    "each calls the last twice": ("lpis", doubling_calls),
    "else-if ladder": ("lpis", else_if_ladder),
    "one long sum": ("micro", long_sum),
}
