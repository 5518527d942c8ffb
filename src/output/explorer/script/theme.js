// Light or dark. The page follows the system until the user chooses, and then remembers.

import { say } from "./catalogue.generated.js";
import { button, html } from "./elements.js";

const THEME_KEY = "linbc theme";

export function switchTheme() {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  dataset.theme = (dataset.theme ?? system) === "dark" ? "light" : "dark";
  try {
    localStorage.setItem(THEME_KEY, dataset.theme);
  } catch {
    // Where storage is forbidden, the choice lasts as long as the page.
  }
}

/** Applies the remembered theme, and gives the button that switches it. */
export function themeButton() {
  try {
    const theme = localStorage.getItem(THEME_KEY);
    if (theme) document.documentElement.dataset.theme = theme;
  } catch {
    // Where storage is forbidden, nothing was remembered.
  }
  const label = say.page_theme();
  const element = button("", switchTheme, { class: "round", title: label, "aria-label": label });
  element.append(html("span", { class: "disc" }));
  return element;
}
