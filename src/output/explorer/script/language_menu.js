// The switch between the page's languages.

import { say } from "./catalogue.generated.js";
import { html } from "./elements.js";
import { LANGUAGE, LANGUAGE_NAMES, OFFERED, switchLanguage } from "./language.js";

/** Sets the page's `lang`, and gives the menu that changes it. It takes the room of one button. */
export function languageMenu() {
  document.documentElement.lang = LANGUAGE;
  const label = say.page_language();
  const offered = Object.entries(LANGUAGE_NAMES).filter(([tag]) => OFFERED.includes(tag));
  const options = offered.map(([tag, name]) => html("option", { value: tag, lang: tag }, [name]));
  const menu = /** @type {HTMLSelectElement} */ (html("select", { "aria-label": label }, options));
  menu.value = LANGUAGE;
  menu.addEventListener("change", () => switchLanguage(menu.value));
  const shown = html("span", { "aria-hidden": "true" }, [LANGUAGE.slice(0, 2).toUpperCase()]);
  return html("div", { class: "round language", title: label }, [shown, menu]);
}
