// The parts of the explorer's script that need no page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { difference } from "../../../src/output/explorer/script/diff.js";
import { layOut } from "../../../src/output/explorer/script/layout.js";
import { randomNumbers } from "./support.js";

const rows = (letters) => [...letters].map((text) => ({ line: 1, text }));

test("a difference holds both of its sides", () => {
  const marked = difference(rows("abcxdx"), rows("acxedx")).map((row) => row.margin + row.text);
  assert.equal(marked.join(""), " a−b c x+e d x");
  const random = randomNumbers();
  const word = () => Array.from({ length: random(12) }, () => "abcdefghij"[random(10)]).join("");
  for (let round = 0; round < 500; round++) {
    const sides = [word(), word()];
    const all = difference(rows(sides[0]), rows(sides[1]));
    const without = (kind) => all.flatMap((row) => (row.kind === kind ? [] : row.text)).join("");
    assert.deepEqual([without("added"), without("removed")], sides);
  }
});

test("no wire or block covers a block, wherever the edges go", () => {
  const random = randomNumbers();
  for (let round = 0; round < 200; round++) {
    const length = 1 + random(20);
    const blocks = Array.from({ length }, () => {
      const successors = Array.from({ length: random(3) }, () => random(length));
      return { width: 90 + random(200), height: 20 + random(100), successors };
    });
    const { boxes, edges, width, height } = layOut(blocks);
    const touched = (xs, ys) =>
      boxes.filter((box) => {
        const across =
          Math.max(...xs) > box.x - box.width / 2 && Math.min(...xs) < box.x + box.width / 2;
        return across && Math.max(...ys) > box.y && Math.min(...ys) < box.y + box.height;
      }).length;
    for (const box of boxes) {
      const xs = [box.x - box.width / 2, box.x + box.width / 2];
      assert.equal(touched(xs, [box.y, box.y + box.height]), 1, `blocks of graph ${round}`);
    }
    for (const { from, to, startX, endX, turns } of edges) {
      const corners = turns.flatMap((turn) => [
        [turn.from, turn.y],
        [turn.to, turn.y],
      ]);
      const points = [[startX, from.y + from.height], ...corners, [endX, to.y]];
      points.slice(1).forEach(([x, y], index) => {
        const [lastX, lastY] = points[index];
        assert.equal(touched([lastX, x], [lastY, y]), 0, `blocks under a wire in graph ${round}`);
        const isSound = (x === lastX || y === lastY) && x > 0 && x < width && y > 0 && y < height;
        assert(isSound, `a wire is straight and on the page in graph ${round}`);
      });
    }
  }
});
