// @ts-check
// Runs inside a page, after the page's own script. Each check drives it as a user would.

/** @param {unknown} found @param {unknown} wanted @param {string} what */
function expect(found, wanted, what) {
  const [a, b] = [JSON.stringify(found), JSON.stringify(wanted)];
  if (a !== b) throw new Error(`${what}: found ${a}, wanted ${b}`);
}

/** @param {string} selector @param {ParentNode} within */
function texts(selector, within = document) {
  return [...within.querySelectorAll(selector)].map((found) => (found.textContent ?? "").trim());
}

/** @param {string[]} keys */
function press(...keys) {
  for (const key of keys) {
    document.activeElement?.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  }
}

/** The lit rows of each pane, without their margins. */
function litRows() {
  return [...document.querySelectorAll(".pane")].map((pane) => texts(".lit .text", pane));
}

/** Whole numbers below a bound, the same ones on every run. */
function randomNumbers() {
  let seed = 1;
  return (/** @type {number} */ below) => (seed = (seed * 48271) % 2147483647) % below;
}

function pointing() {
  press("o");
  const [, , machine] = document.querySelectorAll(".pane");
  const multiply = [...machine.querySelectorAll(".row")].find((row) =>
    row.textContent?.includes("imul"),
  );
  multiply?.dispatchEvent(new MouseEvent("mouseover", { bubbles: true }));
  const [line, ir, code] = litRows();
  expect(line, ["s = s * i;"], "the source of imul");
  expect(ir, ["s = s * i"], "the IR of imul");
  expect(
    code.some((text) => /add|cmp|ret/.test(text)),
    false,
    "other lines' code is lit",
  );
  byId("panes").dispatchEvent(new MouseEvent("mouseleave"));
  expect(litRows(), [[], [], []], "after the pointer has left");
}

function keyboard() {
  press("ArrowDown", "ArrowDown", "j", "k");
  expect(litRows()[0], ["int s = 1;"], "the second line");
  press("2");
  expect(texts(".pane h2"), ["Source", "Machine code at -O0", "Machine code at -O2"], "view 2");
  press("n");
  expect(litRows()[0], ["scani(n);"], "the next function");
  press("p", "4", "o");
  expect(document.querySelectorAll(".graph .block").length, 4, "a loop's blocks");
  expect(document.querySelectorAll(".graph .edge").length, 4, "a loop's edges");
  expect(document.querySelectorAll(".graph .edge.back").length, 1, "a loop's back edges");
  expect(texts(".slot.link text"), ["return address", "8 B", "8(%rbp)"], "the frame's top");
  const place = texts(".slot.variable[data-line='2'] text").at(-1);
  press("1");
  expect(texts("[data-line='2'] .text").at(-1), `movl    $1, ${place}`, "the drawn place of s");
  const background = () => getComputedStyle(document.body).backgroundColor;
  const before = background();
  press("t", "Escape", "?");
  expect([background() === before, texts(".lit"), help.open], [false, [], true], "t, Esc and ?");
}

function passes() {
  press("3", "[");
  expect(texts(".passes button").length > 2, true, "a loop goes through several passes");
  const shown = (/** @type {string} */ selector) => texts(`${selector} .text`, panes[2].element);
  let before = shown(".row");
  for (const { pass } of program.functions[0].stages.slice(1)) {
    press("]");
    expect(texts("h2", panes[2].element), [`IR after ${pass}`], "the title");
    expect(shown(".row:not(.added)"), before, `what ${pass} started from`);
    before = shown(".row:not(.removed)");
  }
  press("1");
  expect(texts(".text", panes[1].element).slice(0, before.length), before, "the last stage");
}

function differences() {
  const rows = (/** @type {string} */ letters) => [...letters].map((text) => ({ line: 1, text }));
  const marked = difference(rows("abcxdx"), rows("acxedx")).map((row) => row.margin + row.text);
  expect(marked.join(""), " a−b c x+e d x", "a small change");
  const random = randomNumbers();
  const word = () => Array.from({ length: random(12) }, () => "abcdefghij"[random(10)]).join("");
  for (let round = 0; round < 500; round++) {
    const sides = [word(), word()];
    const all = difference(rows(sides[0]), rows(sides[1]));
    const without = (/** @type {string} */ kind) => all.filter((row) => row.kind !== kind);
    const rebuilt = [without("added"), without("removed")].map((side) =>
      side.map((row) => row.text),
    );
    expect(
      rebuilt.map((side) => side.join("")),
      sides,
      "the two sides",
    );
  }
}

/** Graphs whose edges go anywhere, as LinB's may. */
function layouts() {
  const random = randomNumbers();
  for (let round = 0; round < 200; round++) {
    const length = 1 + random(20);
    const blocks = Array.from({ length }, () => {
      const successors = Array.from({ length: random(3) }, () => random(length));
      return { width: 90 + random(200), height: 20 + random(100), successors };
    });
    const { boxes, edges, width, height } = layOut(blocks);
    /** @param {number[]} xs @param {number[]} ys */
    const touched = (xs, ys) =>
      boxes.filter((box) => {
        const across =
          Math.max(...xs) > box.x - box.width / 2 && Math.min(...xs) < box.x + box.width / 2;
        return across && Math.max(...ys) > box.y && Math.min(...ys) < box.y + box.height;
      }).length;
    for (const box of boxes) {
      const xs = [box.x - box.width / 2, box.x + box.width / 2];
      expect(touched(xs, [box.y, box.y + box.height]), 1, `blocks in one place in graph ${round}`);
    }
    for (const { from, to, startX, endX, turns } of edges) {
      const corners = turns.flatMap((turn) => [
        [turn.from, turn.y],
        [turn.to, turn.y],
      ]);
      const points = [[startX, from.y + from.height], ...corners, [endX, to.y]];
      points.slice(1).forEach(([x, y], index) => {
        const [lastX, lastY] = points[index];
        expect(touched([lastX, x], [lastY, y]), 0, `blocks under a wire in graph ${round}`);
        const isSound = (x === lastX || y === lastY) && x > 0 && x < width && y > 0 && y < height;
        expect(isSound, true, `a wire is straight and on the page in graph ${round}`);
      });
    }
  }
}

function largeProgram() {
  expect(document.querySelectorAll(".row").length < 1000, true, "only the rows in sight exist");
  location.hash = "view=code&level=O0&line=4000";
  dispatchEvent(new HashChangeEvent("hashchange"));
  const [line, ir, code] = litRows();
  expect(line, ["if (n == 4000) { printi(4000); }"], "the source");
  expect(
    [ir.at(-1), code.some((text) => text.includes("$4000"))],
    ["write 4000", true],
    "its code",
  );
  press("4");
  expect(texts(".graph .lit").at(-1), "write 4000", "its block");
  press("3", "]", "2");
}

function hostileText() {
  expect([document.querySelectorAll("img").length, document.scripts.length], [0, 3], "elements");
  return [byId("file").textContent, ...texts(".text", source.element)].join("|");
}

function machineBytes() {
  press("2");
  return panes
    .slice(1)
    .map((pane) => texts(".bytes", pane.element).join(" "))
    .join("|");
}

/**
 * Leaves nothing in the page but the outcome.
 * @param {() => string | void} check
 */
function report(check) {
  let outcome;
  try {
    outcome = `passed ${check() ?? ""}`;
  } catch (error) {
    outcome = `failed ${error instanceof Error ? error.stack : error}`;
  }
  document.documentElement.replaceChildren(html("body", {}, [outcome]));
}
