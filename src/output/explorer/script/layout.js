// Lays out a control-flow graph in layers, after Sugiyama, with horizontal and vertical edges.
//
// A block's rank is its longest path from the entry without back edges, and what follows a loop is
// below all of it. An edge that passes ranks gets a lane, which takes up room in them as a block
// does. Every edge leaves from a bottom and arrives at a top, so a back edge's lane runs beside its
// whole loop. Wires turn only in the channels between ranks. No wire, therefore, crosses a block.

import { clamp } from "./elements.js";

const BOX_GAP = 24;
const LANE_GAP = 13;
const PORT_GAP = 24;
const TRACK_GAP = 8;
const CHANNEL_MARGIN = 17;

/**
 * A block or a lane: it stands in the ranks from `first` to `last`, with its centre at `x`.
 * @typedef {{width: number, first: number, last: number, x: number, key: number}} Column
 */
/** @typedef {Column & {height: number, y: number, depth: number, ins: Edge[], outs: Edge[]}} Box */
/** @typedef {{from: number, to: number, order: number, track: number, y: number}} Turn */

/**
 * @typedef {object} Edge
 * @property {Box} from
 * @property {Box} to
 * @property {number} index Among the edges out of `from`.
 * @property {boolean} isBack
 * @property {Column} [lane]
 * @property {number} startX
 * @property {number} endX
 * @property {Turn[]} turns
 */

/** @param {{width: number, height: number, successors: number[]}[]} blocks */
export function layOut(blocks) {
  /** @type {Box[]} */
  const boxes = blocks.map(({ width, height }) => {
    return { width, height, first: 0, last: 0, x: 0, y: 0, key: 0, depth: 0, ins: [], outs: [] };
  });
  const edges = blocks.flatMap(({ successors }, at) =>
    successors.map((target, index) => {
      /** @type {Edge} */
      const edge = {
        from: boxes[at],
        to: boxes[target],
        index,
        isBack: false,
        startX: 0,
        endX: 0,
        turns: [],
      };
      edge.from.outs.push(edge);
      edge.to.ins.push(edge);
      return edge;
    }),
  );
  const sorted = markBackEdges(boxes);
  assignRanks(sorted, []);
  assignRanks(sorted, findLoopExits(boxes));
  const ranks = orderRanks(boxes, edges);
  const width = placeAcross(ranks, edges);
  placePorts(boxes);
  return { boxes, edges, width, height: placeDown(ranks.length, boxes, edges) };
}

/** @param {Box[]} boxes @returns {Box[]} The blocks in an order in which other edges go forward. */
function markBackEdges(boxes) {
  const [seen, finished] = [new Set(), /** @type {Set<Box>} */ (new Set())];
  /** @param {Box} box */
  const visit = (box) => {
    if (seen.has(box)) return;
    seen.add(box);
    for (const edge of box.outs) {
      edge.isBack = seen.has(edge.to) && !finished.has(edge.to);
      visit(edge.to);
    }
    finished.add(box);
  };
  boxes.forEach(visit);
  return [...finished].reverse();
}

/**
 * Loops that jump into each other cannot each be below the other, so the iterations are limited.
 * @param {Box[]} sorted
 * @param {{latch: Box, exit: Box}[]} exits Each should be below its latch.
 */
function assignRanks(sorted, exits) {
  /** @param {Box} box @param {Box} above */
  const lower = (box, above) => (box.first = box.last = Math.max(box.first, above.first + 1));
  for (let round = 0; round <= Math.min(exits.length, 8); round++) {
    for (const { latch, exit } of exits) lower(exit, latch);
    for (const { from, to, isBack } of sorted.flatMap((box) => box.outs)) {
      if (!isBack) lower(to, from);
    }
  }
  const inUse = [...new Set(sorted.map((box) => box.first))].sort((a, b) => a - b);
  for (const box of sorted) box.first = box.last = inUse.indexOf(box.first);
}

/**
 * Counts the loops around each block, and finds where the code goes on after them.
 * @param {Box[]} boxes
 */
function findLoopExits(boxes) {
  return boxes.flatMap((header) => {
    const latches = header.ins.filter((edge) => edge.isBack).map((edge) => edge.from);
    const body = new Set(latches);
    for (const box of body) {
      box.depth += 1;
      for (const { from } of box === header ? [] : box.ins) {
        if (from === header || from.first > header.first) body.add(from);
      }
    }
    const outs = [...body].flatMap((box) => box.outs).filter((edge) => !edge.isBack);
    const exits = outs.map((edge) => edge.to).filter((to) => !body.has(to) && to.outs.length > 0);
    return latches.flatMap((latch) => exits.map((exit) => ({ latch, exit })));
  });
}

/** @param {number[]} values */
function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/**
 * Sorts each rank by where its edges come from, so that few of them cross and no two lanes do. Back
 * edges run up the left, and long edges and the ways out of a loop down the right.
 * @param {Box[]} boxes
 * @param {Edge[]} edges
 */
function orderRanks(boxes, edges) {
  /** @type {Column[][]} */
  const ranks = [];
  /** @param {Edge} edge */
  const leaving = ({ from, to, index }) => {
    const isLong = to.first > from.first + 1;
    return from.key + (isLong ? 0.3 : 0) + 0.2 / (1 + to.depth) - 0.001 * index;
  };
  for (let rank = 0; boxes.some((box) => box.first === rank); rank++) {
    const columns = (ranks[rank - 1] ?? []).filter((column) => column.last >= rank);
    for (const box of boxes.filter(({ first }) => first === rank)) {
      const above = box.ins.filter((edge) => !edge.isBack);
      box.key = above.length
        ? mean(above.map((edge) => edge.lane?.key ?? leaving(edge)))
        : boxes.length;
      box.key += 1e-6 * columns.push(box);
    }
    for (const edge of edges) {
      const { from, to, isBack } = edge;
      const [first, last] = isBack ? [to.first, from.first] : [from.first + 1, to.first - 1];
      if (first !== rank || last < first) continue;
      edge.lane = {
        width: 0,
        first,
        last,
        x: 0,
        key: isBack ? to.key - 1e-10 * (last + 1) : leaving(edge),
      };
      columns.push(edge.lane);
    }
    columns.sort((a, b) => a.key - b.key).forEach((column, index) => (column.key = index));
    ranks.push(columns);
  }
  return ranks;
}

/**
 * Each pair of neighbours, with every column's pairs on the left before those on its right.
 * @param {Column[][]} ranks
 */
function neighbours(ranks) {
  /** @type {Map<Column, Set<Column>>} */
  const onLeft = new Map(ranks.flat().map((column) => [column, new Set()]));
  for (const rank of ranks)
    rank.slice(1).forEach((column, index) => onLeft.get(column)?.add(rank[index]));
  /** @type {{left: Column, right: Column, distance: number}[]} */
  const pairs = [];
  /** @param {Column} right */
  const visit = (right) => {
    const lefts = onLeft.get(right) ?? [];
    onLeft.delete(right);
    for (const left of lefts) {
      visit(left);
      const gap = left.width && right.width ? BOX_GAP : LANE_GAP;
      pairs.push({ left, right, distance: (left.width + right.width) / 2 + gap });
    }
  };
  ranks.flat().forEach(visit);
  return pairs;
}

/**
 * Moves each column towards those that it is joined to, then separates any that overlap. Pushing
 * them all to the right removes the overlaps, and so does pushing them all to the left. The average
 * of those two placements has none either, and is centred.
 * @param {Column[][]} ranks
 * @param {Edge[]} edges
 * @returns {number} The width.
 */
function placeAcross(ranks, edges) {
  const [columns, pairs] = [[...new Set(ranks.flat())], neighbours(ranks)];
  /** @type {Map<Column, Column[]>} */
  const joined = new Map(columns.map((column) => [column, []]));
  for (const { from, to, lane } of edges) {
    if (lane) joined.get(lane)?.push(from, to);
    if (lane) continue;
    joined.get(from)?.push(to);
    joined.get(to)?.push(from);
  }
  for (let round = 0; round < 60; round++) {
    for (const [column, others] of joined) column.x = mean([column, ...others].map(({ x }) => x));
    const wanted = columns.map(({ x }) => x);
    for (const { left, right, distance } of pairs) right.x = Math.max(right.x, left.x + distance);
    const pushedRight = columns.map(({ x }) => x);
    columns.forEach((column, index) => (column.x = wanted[index]));
    for (const { left, right, distance } of pairs.toReversed())
      left.x = Math.min(left.x, right.x - distance);
    columns.forEach((column, index) => (column.x = (column.x + pushedRight[index]) / 2));
  }
  const shift = BOX_GAP - Math.min(...columns.map(({ x, width }) => x - width / 2));
  for (const column of columns) column.x = Math.round(column.x + shift);
  return Math.max(...columns.map(({ x, width }) => x + width / 2)) + BOX_GAP;
}

/**
 * Spreads ports along a side of `box`, each as near as it can be to where it wants to be.
 * @param {Box} box
 * @param {Edge[]} edges
 * @param {"startX" | "endX"} port
 * @param {(edge: Edge) => number} wanted
 */
function spread(box, edges, port, wanted) {
  const reach = box.width / 2 - PORT_GAP / 2;
  const gap = Math.min(PORT_GAP, (2 * reach) / edges.length);
  let least = box.x - reach;
  edges
    .toSorted((a, b) => wanted(a) - wanted(b))
    .forEach((edge, index) => {
      edge[port] = clamp(wanted(edge), least, box.x + reach - gap * (edges.length - 1 - index));
      least = edge[port] + gap;
    });
}

/**
 * The two ends of a short edge follow each other, so that most need no turn.
 * @param {Box[]} boxes
 */
function placePorts(boxes) {
  /** @param {Edge} edge @param {number} otherEnd */
  const towards = ({ from, lane, isBack }, otherEnd) => {
    // Of the wires that turn back, the one with the nearest lane is outermost.
    return lane && isBack && lane.x < from.x ? -lane.x : (lane?.x ?? otherEnd);
  };
  for (const edge of boxes.flatMap((box) => box.outs)) edge.endX = edge.to.x;
  for (let round = 0; round < 3; round++) {
    for (const box of boxes) spread(box, box.outs, "startX", (edge) => towards(edge, edge.endX));
    for (const box of boxes) spread(box, box.ins, "endX", (edge) => towards(edge, edge.startX));
  }
  for (const edge of boxes.flatMap((box) => box.outs)) {
    const middle = edge.lane?.x ?? edge.endX;
    if (Math.abs(edge.startX - middle) < TRACK_GAP) edge.startX = middle;
    if (Math.abs(edge.endX - middle) < TRACK_GAP) edge.endX = middle;
  }
}

/**
 * Gives each turn a track of its channel, and each block its height on the page.
 * @param {number} rankCount
 * @param {Box[]} boxes
 * @param {Edge[]} edges
 * @returns {number} The height.
 */
function placeDown(rankCount, boxes, edges) {
  /** The turns above each rank, and below the last. @type {Turn[][]} */
  const channels = Array.from({ length: rankCount + 1 }, () => []);
  /**
   * @param {Edge} edge
   * @param {number} channel
   * @param {number} from
   * @param {number} to
   * @param {number} side
   */
  const turn = (edge, channel, from, to, side) => {
    if (from === to) return;
    // A back edge turns close to its block. Of two edges that go on downwards and the same way,
    // the one that starts further along turns first, so that they do not cross.
    const order = side ? side * (1e7 - Math.abs(to - from)) : from * Math.sign(from - to);
    const made = { from, to, order, track: 0, y: 0 };
    edge.turns.push(made);
    channels[channel].push(made);
  };
  for (const edge of edges) {
    turn(edge, edge.from.first + 1, edge.startX, edge.lane?.x ?? edge.endX, edge.isBack ? -1 : 0);
    if (edge.lane) turn(edge, edge.to.first, edge.lane.x, edge.endX, edge.isBack ? 1 : 0);
  }
  let y = 0;
  channels.forEach((turns, rank) => {
    const lastTrack = assignTracks(turns);
    for (const made of turns) made.y = y + CHANNEL_MARGIN + made.track * TRACK_GAP;
    y += (rank > 0 || turns.length ? 2 : 1) * CHANNEL_MARGIN + lastTrack * TRACK_GAP;
    const below = boxes.filter((box) => box.first === rank);
    for (const box of below) box.y = y;
    y += Math.max(0, ...below.map((box) => box.height));
  });
  return y;
}

/**
 * Puts each turn below the earlier ones that it overlaps.
 * @param {Turn[]} turns
 */
function assignTracks(turns) {
  /** @param {Turn} a @param {Turn} b */
  const isLeftOf = (a, b) => Math.max(a.from, a.to) + TRACK_GAP < Math.min(b.from, b.to);
  turns
    .sort((a, b) => a.order - b.order)
    .forEach((turn, index) => {
      const overlapped = turns
        .slice(0, index)
        .filter((other) => !isLeftOf(turn, other) && !isLeftOf(other, turn));
      turn.track = Math.max(-1, ...overlapped.map(({ track }) => track)) + 1;
    });
  return Math.max(0, ...turns.map(({ track }) => track));
}
