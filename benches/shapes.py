"""Programs of awkward shapes, each of about a given number of lines."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

DEEPEST = 480  # A statement and its block are two levels of the 1,000 that a source may nest.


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


def in_a_loop(count: int, body: list[str]) -> list[str]:
    """A function whose variables `x0`, `x1`... are all live round one loop and after it."""
    return [
        "int table[9];",
        "# int f(int n) {",
        *(f"int x{n};" for n in range(count)),
        "for (; n > 0; n--) {",
        *body,
        "}",
        *(f"n = n * 3 + x{n};" for n in range(count)),
        "return n; }",
    ]


def many_exits(lines: int) -> list[str]:
    count = lines // 3
    return in_a_loop(count, [f"x{n} += n; if (x{n} > {n + 50}) break;" for n in range(count)])


def many_ways_round(lines: int) -> list[str]:
    count = lines // 3
    return in_a_loop(count, [f"x{n} += n; if (x{n} % 4 == 1) continue;" for n in range(count)])


def nested_tests(lines: int) -> list[str]:
    """Every variable changes at the bottom of a nest, so each one differs at every join."""
    count, body = lines // 5, []
    for first in range(0, count, DEEPEST):
        levels = range(first, min(first + DEEPEST, count))
        body += [f"if (table[n] > {n}) {{" for n in levels]
        body += [f"x{n} += n;" for n in levels]
        body += ["} table[2]++;" for _ in levels]
    return in_a_loop(count, body)


def rotating_variables(lines: int) -> list[str]:
    count = lines // 3
    return in_a_loop(count, [f"x{n} = x{(n + 1) % count}{' + n' if n == 0 else ''};" for n in range(count)])


def nested_loops(lines: int) -> list[str]:
    count, body = lines // 2, []
    for first in range(0, count, DEEPEST):
        levels = range(first, min(first + DEEPEST, count))
        body += [f"for (int i{n} = 0; i{n} < n; i{n}++) {{" for n in levels]
        body += [f"s += v[i{n}] + n * {n}; }}" for n in reversed(levels)]
    return ["int v[64];", "# int f(int n) { int s;", *body, "return s; }"]


def many_loops(lines: int) -> list[str]:
    """Each one could be vectorised, unrolled or written out."""
    forms = [
        "i < n; i++) a[i] += b[i] * {};",
        "i < 16; i++) s += a[i] * b[i + {} % 8];",
        "i < n; i++) s += a[i] / 3 + {};",
    ]
    loops = (f"for (i = 0; {forms[n % 3].format(n)}" for n in range(lines))
    return ["int a[99], b[99];", "# int f(int n) { int i, s;", *loops, "return s; }"]


def invariant_tests(lines: int) -> list[str]:
    """Each test could be taken out of the loop, at the price of a copy of it."""
    tests = (f"if (k > {n * 7 % lines}) {{ v[{n % 64}] += i; printi(k * {n}); }}" for n in range(lines))
    return ["int v[64];", "# void f(int n, int k) { for (int i = 0; i < n; i++) {", *tests, "} }"]


def threaded_flags(lines: int) -> list[str]:
    """Each test is known on the ways into it."""
    steps = (f"if (flag) {{ s += {n}; flag = 0; }} else if (s > v[{n % 64}]) {{ flag = 1; }}" for n in range(lines))
    return ["int v[64];", "# int f(int s, int flag) {", *steps, "return s + flag; }"]


def live_across_calls(lines: int) -> list[str]:
    count = lines // 3
    callee = "# int g(int x) { if (x > 9) { printi(g(x / 2)); } return x; }"
    return [*in_a_loop(count, [f"x{n} = g(x{n * 5 % count} + n);" for n in range(count)]), callee]


def repeated_far_apart(lines: int) -> list[str]:
    """Sharing each value between its two uses would keep all of them alive at once."""
    half = [f"printi(a * {n + 3} / 7 + b);" for n in range(lines // 2)]
    return ["# void f(int a, int b) {", *half, *half, "}"]


def many_invariants(lines: int) -> list[str]:
    steps = (f"s = s * (a * {n + 3} + b) + v[{n % 997}];" for n in range(lines))
    return ["int v[997];", "# int f(int n, int a, int b) { int s; while (s < n) {", *steps, "} return s; }"]


def many_arguments(lines: int) -> list[str]:
    count = lines // 3
    return [
        "# int f(int n",
        *(f", int p{n}" for n in range(count)),
        ") { if (n > 0) { return f(n - 1",
        *(f", p{(n + 1) % count}" for n in range(count)),
        "); }",
        *(f"n = n * 3 + p{n};" for n in range(count)),
        "return n; }",
    ]


def many_globals(lines: int) -> list[str]:
    """The range of each one follows from that of the next."""
    count = lines // 2
    steps = (f"g{n} = g{(n + 1) % count} + 1;" for n in range(count))
    return [
        *(f"int g{n};" for n in range(count)),
        "# int f(int n) { for (; n > 0; n--) {",
        *steps,
        "} return g0 / 8; }",
    ]


def many_arrays(lines: int) -> list[str]:
    count = lines // 2
    steps = (f"a{n}[k] = a{n * 3 % count}[n] + {n};" for n in range(count))
    return ["# int f(int n, int k) {", *(f"int a{n}[4];" for n in range(count)), *steps, "return a0[n]; }"]


def many_stores(lines: int) -> list[str]:
    steps = (f"v[k + {n}] = v[{n * 7 % lines}] + v[k + {n // 2}];" for n in range(lines))
    return [f"int v[{2 * lines}];", "# void f(int k) {", *steps, "}"]


def long_condition(lines: int) -> list[str]:
    terms = (f"{'||' if n % 3 else '&&'} a * {n} > b" for n in range(lines))
    return ["# int f(int a, int b) { while (a > 0", *terms, ") { a -= b; } return a; }"]


def many_returns(lines: int) -> list[str]:
    exits = (f"if (v[{n % 64}] > x + {n}) return f(x - {n}) + 1;" for n in range(lines))
    return ["int v[64];", "# int f(int x) {", *exits, "return 0; }"]


def dense_statements(lines: int) -> list[str]:
    return ["int g,h;", "# int f(int a, int b) {", *["a=a/b;b=g%a;g=a<b;h++;"] * lines, "return a; }"]


def dense_comparisons(lines: int) -> list[str]:
    return ["# int f(int a, int b) {", *["a=a<b==b>a!=a;b=!a+!b+!a+(a&&b)+b;"] * lines, "return a; }"]


def empty_functions(lines: int) -> list[str]:
    return [f"#int f{n}(){{}}" for n in range(lines)]


def recursive_functions(lines: int) -> list[str]:
    return [f"# int f{n}(int x) {{ if (x < 2) return x; return f{n}(x - 1) + f{n}(x - 2); }}" for n in range(lines)]


def ring_of_functions(lines: int) -> list[str]:
    ring = (
        f"# int f{n}(int x) {{ g += x; if (x < {n}) return g; return f{(n + 1) % lines}(x - 1); }}"
        for n in range(lines)
    )
    return ["int g;", *ring]


def one_callee(lines: int) -> list[str]:
    callee = "# int g(int x) { int a[8]; a[x % 8] = x; for (int i = 0; i < x; i++) x += a[i]; return x; }"
    return [callee, "# int f(int n) { while (n > 0) {", *(f"n = g(n + {n});" for n in range(lines)), "} return n; }"]


def overlapping_loops(lines: int) -> list[str]:
    steps = ((f"v{n % 4 + 1} <= v{n % 3 + 1} - p1", f"if v{n % 4 + 1} {max(1, 2 * n - 9)}") for n in range(lines // 2))
    return [command for step in steps for command in step]


def wrapped_wide_call(lines: int) -> list[str]:
    """The wrapper is two instructions, and so looks cheap to inline."""
    count = lines // 4
    return [
        "# int wide(int n",
        *(f", int p{n}" for n in range(count)),
        ") { for (; n > 0; n--) printi(p0); return n; }",
        "# int wrapper(int x) { return wide(x",
        *[", x"] * count,
        "); }",
        "# int f(int s) {",
        *(f"s = wrapper(s + {n});" for n in range(2 * count)),
        "return s; }",
    ]


def unused_variables(lines: int) -> list[str]:
    """They add no instruction to a callee that is called on every line."""
    count = lines // 2
    callee = ["function f2 pi1", "def", *(f"var vi{n + 1}" for n in range(count)), "enddef", "vi1 = pi1 * pi1"]
    caller = ["function f1 pi1", "def", "enddef", *["pi1 = call f2 pi1"] * count]
    return [*callee, "return vi1", "end", *caller, "return pi1", "end"]


def implied_tests(lines: int) -> list[str]:
    """Once one test holds, all the later ones do, and each sets a variable of its own."""
    numbers = range(1, lines // 5 + 1)
    head = ["function f1 pi1 pi2", "def", *(f"var vi{n}" for n in numbers), "enddef"]
    tests = (line for n in numbers for line in [f"if pi1 lt ci{n}", f"vi{n} = pi2 * ci{n + 2}", "endif"])
    return [*head, *tests, *(f"pi1 = pi1 + vi{n}" for n in numbers), "return pi1", "end"]


SHAPES: dict[str, tuple[str, Callable[[int], list[str]]]] = {
    "one huge function": ("lpis", huge_function),
    "jumps everywhere": ("linb", jumps_everywhere),
    "many live variables": ("lpis", many_live_variables),
    "each calls the last twice": ("lpis", doubling_calls),
    "else-if ladder": ("lpis", else_if_ladder),
    "one long sum": ("micro", long_sum),
    "many exits": ("lpis", many_exits),
    "many ways round a loop": ("lpis", many_ways_round),
    "nested tests": ("lpis", nested_tests),
    "rotating variables": ("lpis", rotating_variables),
    "nested loops": ("lpis", nested_loops),
    "many loops": ("lpis", many_loops),
    "invariant tests": ("lpis", invariant_tests),
    "threaded flags": ("lpis", threaded_flags),
    "live across calls": ("lpis", live_across_calls),
    "repeated far apart": ("lpis", repeated_far_apart),
    "many invariants": ("lpis", many_invariants),
    "many arguments": ("lpis", many_arguments),
    "many globals": ("lpis", many_globals),
    "many arrays": ("lpis", many_arrays),
    "many stores": ("lpis", many_stores),
    "one long condition": ("lpis", long_condition),
    "many returns": ("lpis", many_returns),
    "dense statements": ("lpis", dense_statements),
    "dense comparisons": ("lpis", dense_comparisons),
    "empty functions": ("lpis", empty_functions),
    "recursive functions": ("lpis", recursive_functions),
    "a ring of functions": ("lpis", ring_of_functions),
    "many calls of one": ("lpis", one_callee),
    "overlapping loops": ("linb", overlapping_loops),
    "a wide call in a wrapper": ("lpis", wrapped_wide_call),
    "unused variables": ("bpl", unused_variables),
    "implied tests": ("bpl", implied_tests),
}
