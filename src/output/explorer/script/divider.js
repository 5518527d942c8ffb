// The bar between the source and the views. Dragging it, or the arrow keys, resize the source.

import { say } from "./catalogue.generated.js";
import { clamp, html } from "./elements.js";

/** The source's least and greatest share of the width, and what one key adds, in percent. */
const [MIN_SHARE, MAX_SHARE, SHARE_STEP] = [15, 80, 4];

/** @param {HTMLElement} source The first child of a grid that uses `--source-width`. */
export function divider(source) {
  const grid = /** @type {HTMLElement} */ (source.parentElement);
  const bar = html("div", {
    class: "divider",
    role: "separator",
    tabindex: 0,
    "aria-label": say.page_source_width(),
    "aria-orientation": "vertical",
  });
  /** @param {number} pixels */
  function shareOf(pixels) {
    const { paddingLeft, paddingRight } = getComputedStyle(grid);
    return (100 * pixels) / (grid.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight));
  }
  /** @param {number} wanted */
  function resize(wanted) {
    const share = clamp(wanted, MIN_SHARE, MAX_SHARE);
    grid.style.setProperty("--source-width", `${share}%`);
    bar.ariaValueNow = share.toFixed(0);
  }
  bar.addEventListener("focus", () => (bar.ariaValueNow = shareOf(source.offsetWidth).toFixed(0)));
  bar.addEventListener("pointerdown", ({ pointerId }) => bar.setPointerCapture(pointerId));
  bar.addEventListener("pointermove", ({ pointerId, clientX }) => {
    if (!bar.hasPointerCapture(pointerId)) return;
    resize(shareOf(clientX - source.getBoundingClientRect().left - bar.offsetWidth / 2));
  });
  bar.addEventListener("keydown", ({ key }) => {
    const step = { ArrowLeft: -SHARE_STEP, ArrowRight: SHARE_STEP }[key];
    if (step) resize(shareOf(source.offsetWidth) + step);
  });
  bar.addEventListener("dblclick", () => grid.style.removeProperty("--source-width"));
  return bar;
}
