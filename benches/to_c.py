"""Translate a valid LinB, BPL, LPIS or Micro program to plain C.

Built with `-fwrapv`, the C is the independent answer for what the program computes,
and the same work for a C compiler in a benchmark. Invalid programs are not diagnosed.
"""

from __future__ import annotations

import re
from pathlib import Path

IO = """int printf(const char *, ...); int scanf(const char *, ...); void exit(int);
static int input(void) { int n; if (scanf("%d", &n) != 1) exit(1); return n; }
"""


def literal(text: str) -> str:
    n = int(text)
    return "(-2147483647-1)" if n == -(2**31) else f"({n})" if n < 0 else str(n)


def linb(source: str, name: str) -> str:
    def value(word: str) -> str:
        return literal(word[1:]) if word[0] == "$" else word

    lines = [words for line in source.splitlines() if (words := line.split("//")[0].split())]
    targets = {int(words[2]) for words in lines if words[0] == "if"}
    out = [f"int {name}(int p1, int p2) {{", "int v1 = 0, v2 = 0, v3 = 0, v4 = 0;"]
    for number, words in enumerate(lines, 1):
        label = f"L{number}: " if number in targets else ""
        if words[0] == "ret":
            out.append(f"{label}return v1;")
        elif words[0] == "if":
            out.append(f"{label}if ({words[1]}) goto L{int(words[2])};")
        else:
            out.append(f"{label}{words[0]} = {value(words[2])} {words[3]} {value(words[4])};")
    return "\n".join([*out, "return v1;", "}"])


def bpl(source: str, _name: str) -> str:
    relations = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}

    def value(word: str) -> str:
        return literal(word[2:]) if word.startswith("ci") else word

    heads, out = [], []
    for line in source.splitlines():
        match line.split("#")[0].replace(",", " ").split():
            case ["function", name, *params]:
                typed = ", ".join(("int *" if p[1] == "a" else "int ") + p for p in params)
                heads.append(f"int {name}({typed or 'void'})")
                out.append(heads[-1] + " {")
            case ["var" | "reg", name]:
                out.append(f"int {name};")
            case ["vet", name, "size", size]:
                out.append(f"int {name}[{value(size)}];")
            case ["get", array, "index", index, "to", to]:
                out.append(f"{to} = {array}[{value(index)}];")
            case ["set", array, "index", index, "with", what]:
                out.append(f"{array}[{value(index)}] = {value(what)};")
            case ["if", left, relation, right]:
                out.append(f"if ({value(left)} {relations[relation]} {value(right)}) {{")
            case ["if", what]:
                out.append(f"if ({value(what)}) {{")
            case ["return", what]:
                out.append(f"return {value(what)};")
            case [to, "=", "call", name, *args]:
                out.append(f"{to} = {name}({', '.join(map(value, args))});")
            case [to, "=", *expression]:
                out.append(f"{to} = {' '.join(map(value, expression))};")
            case ["end" | "endif"]:
                out.append("}")
            case [] | ["def" | "enddef"]:
                pass
            case words:
                raise SyntaxError(" ".join(words))
    return "\n".join([head + ";" for head in heads] + out)


class Tokens:
    """A token stream with the expression grammar that LPIS and Micro share."""

    LEVELS = (("||",), ("&&",), ("==", "!="), ("<", "<=", ">", ">="), ("+", "-"), ("*", "/", "%"))

    def __init__(self, source: str, has_calls: bool) -> None:
        text = re.sub(r"//[^\n]*|/\*.*?\*/", " ", source, flags=re.DOTALL)
        self.words: list[str] = re.findall(r"\w+|:=|[=!<>]=|&&|\|\||\S", text) + [""] * 3
        self.at = 0
        self.has_calls = has_calls
        self.calls = 0
        self.temporaries = 0
        self.names: dict[str, None] = {}

    def peek(self, ahead: int = 0) -> str:
        return self.words[self.at + ahead]

    def take(self, expected: str | None = None) -> str:
        word = self.peek()
        if not word or expected not in (None, word):
            raise SyntaxError(f"expected {expected!r}, found {word!r} at token {self.at}")
        self.at += 1
        return word

    def skip(self, word: str) -> bool:
        return self.peek() == word and bool(self.take())

    def name(self) -> str:
        self.names[name := "u_" + self.take()] = None
        return name

    def in_order(self, parts: list[str], calls_before: int, shape: str) -> str:
        """Fill `shape`, evaluating left to right where a call could make the order matter."""
        if self.calls == calls_before or len(parts) < 2:
            return shape.format(*parts)
        names = [f"t{self.temporaries + i}" for i in range(len(parts))]
        self.temporaries += len(parts)
        steps = "".join(f"int {n} = {part}; " for n, part in zip(names, parts))
        return f"({{ {steps}{shape.format(*names)}; }})"

    def expression(self, level: int = 0) -> str:
        if level == len(self.LEVELS):
            return self.primary()
        before = self.calls
        left = self.expression(level + 1)
        while self.peek() in self.LEVELS[level]:
            op, right = self.take(), self.expression(level + 1)
            shape = f"({{}} {op} {{}})"
            left = shape.format(left, right) if level < 2 else self.in_order([left, right], before, shape)
        return left

    def arguments(self) -> list[str]:
        self.take("(")
        found = []
        while not self.skip(")"):
            found.append(self.expression())
            self.skip(",")
        return found

    def primary(self) -> str:
        word = self.peek()
        if word in ("-", "!"):
            return f"({self.take()}{self.primary()})"
        if word.isdigit():
            return literal(self.take())
        if self.has_calls and word in ("true", "false"):
            return str(int(self.take() == "true"))
        if self.skip("("):
            return (self.expression(), self.take(")"))[0]
        name = self.name()
        if self.has_calls and self.peek() == "(":
            before = self.calls
            args = self.arguments()
            call = self.in_order(args, before, f"{name}({', '.join(['{}'] * len(args))})")
            self.calls += 1
            return call
        if self.skip("["):
            return (f"{name}[{self.expression()}]", self.take("]"))[0]
        return name


def micro(source: str, _name: str) -> str:
    t, out = Tokens(source, has_calls=False), []
    t.take("inicio")
    while not t.skip("fin"):
        if t.skip("leer"):
            out += [f"{name} = input();" for name in t.arguments()]
        elif t.skip("escribir"):
            out += [f'printf("%d\\n", {value});' for value in t.arguments()]
        elif t.skip("imprimir"):
            value, count = t.expression(), t.expression()
            out.append(f'for (int n = {count}; n > 0; n--) printf("%d\\n", {value});')
            t.take("veces")
        else:
            out.append(f"{t.name()} {t.take(':=')[1]} {t.expression()};")
        t.take(";")
    return "\n".join([IO, "int main(void) {", *(f"int {n} = -1;" for n in t.names), *out, "return 0; }"])


def lpis(source: str, _name: str) -> str:
    t = Tokens(source, has_calls=True)

    def declaration(storage: str) -> str:
        """Only a local may have an initial value."""
        t.take("int")
        declared = []
        while not t.skip(";"):
            name = t.name()
            if t.skip("["):
                declared.append(f"{name}[{t.take()}]{'' if storage else ' = {0}'}")
                t.take("]")
            else:
                declared.append(f"{name} = {t.expression() if not storage and t.skip('=') else 0}")
            t.skip(",")
        return f"{storage}int {', '.join(declared)};"

    def simple() -> str:
        if t.peek(1) == "(":
            return t.primary()
        before, name, parts, place = t.calls, t.name(), [], ""
        if t.skip("["):
            parts, place = [t.expression()], "[{}]"
            t.take("]")
        if t.peek(1) == "=":
            # As in `a += b`. Its calls must leave `a` alone, since C does not say which is evaluated first.
            return f"{name}{place.format(*parts)} {t.take()}{t.take()} {t.expression()}"
        if not t.skip("="):
            return f"{name}{place.format(*parts)}{t.take()}{t.take()}"
        parts.append(t.expression())
        if not place and t.calls != before:
            return f"({{ int r = {parts[0]}; {name} = r; }})"
        return t.in_order(parts, before, f"{name}{place} = {{}}")

    def statement() -> str:
        if t.peek() == "int":
            return declaration("")
        if t.skip("{"):
            body = []
            while not t.skip("}"):
                body.append(statement())
            return "{\n" + "\n".join(body) + "\n}"
        if t.skip("if"):
            head = f"if ({t.arguments()[0]}) {statement()}"
            return f"{head} else {statement()}" if t.skip("else") else head
        if t.skip("while"):
            return f"while ({t.arguments()[0]}) {statement()}"
        if t.skip("do"):
            inner, _, test, _ = statement(), t.take("while"), t.arguments()[0], t.skip(";")
            return f"do {inner} while ({test});"
        if t.skip("for"):
            t.take("(")
            first, test, _, step, _ = statement(), t.expression(), t.take(";"), simple(), t.take(")")
            return f"for ({first} {test}; {step}) {statement()}"
        if t.skip("printi"):
            line = f'printf("%d\\n", {t.arguments()[0]})'
        elif t.skip("scani"):
            line = f"{{ int *to = &{t.arguments()[0]}; *to = input(); }}"
            t.take(";")
            return line
        elif t.peek() in ("break", "continue"):
            line = t.take()
        elif t.skip("return"):
            line = "return 0" if t.peek() == ";" else f"return {t.expression()}"
        else:
            line = simple()
        t.take(";")
        return line + ";"

    variables, heads, functions = [], [], []
    while t.peek() in ("int", "#"):
        if not t.skip("#"):
            variables.append(declaration("static "))
            continue
        _, name, _, params = t.take(), t.name(), t.take("("), []
        while not t.skip(")"):
            t.take("int")
            params.append("int " + t.name())
            t.skip(",")
        heads.append(f"int {name}({', '.join(params) or 'void'})")
        t.take("{")
        functions.append(heads[-1] + " {")
        while not t.skip("}"):
            functions.append(statement())
        functions.append("return 0; }")
    body = []
    while t.peek():
        body.append(statement())
    return "\n".join([IO, *variables, *(h + ";" for h in heads), *functions, "int main(void) {", *body, "return 0; }"])


def translate(path: Path, name: str) -> str:
    languages = {".linb": linb, ".bpl": bpl, ".lpis": lpis, ".micro": micro}
    return languages[path.suffix](path.read_text(), name) + "\n"
