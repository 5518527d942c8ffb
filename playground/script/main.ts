// The page: loads the compiler, and joins the editor to the messages, the run and the views.

import { addressParts } from "../../src/output/explorer/script/address.js";
import { button, byId, html, note, showDialog } from "../../src/output/explorer/script/elements.js";
import { themeButton } from "../../src/output/explorer/script/theme.js";
import { Background } from "./background.ts";
import { Core, type Language, type Verdict, type Work, reasonOf } from "./core.ts";
import { showDownloads, showHelp, showLink } from "./dialogs.ts";
import { Editor } from "./editor.ts";
import { Inputs } from "./inputs.ts";
import { messageItem } from "./messages.ts";
import { RunView } from "./run.ts";
import { Views } from "./views.ts";
import { bytesOfBase64, isWorthKeeping, samples, save, savedWork } from "./work.ts";
import { shelve, shelved, unpack } from "./work.ts";

class Playground {
  private readonly languages: Language[];
  private work: Work;
  private readonly editor: Editor;
  private readonly inputs = new Inputs(() => this.onInput());
  private readonly runView: RunView;
  private readonly views: Views;
  private readonly messages = html("div", { class: "messages", "aria-live": "polite" });
  private readonly name = html("input", {
    class: "file",
    "aria-label": "File name",
    spellcheck: "false",
  }) as HTMLInputElement;
  private readonly languageMenu = html("select", { "aria-label": "Language" }) as HTMLSelectElement;
  private readonly strict = html("input", { type: "checkbox" }) as HTMLInputElement;
  private readonly sampleMenu = html("select", { "aria-label": "Samples" }) as HTMLSelectElement;
  /** What each option of `sampleMenu` opens, by its value. */
  private offered: Work[] = [];

  constructor(private readonly core: Core) {
    this.languages = core.ask("languages", {});
    this.work = savedWork(this.languages) ?? samples(this.languages)[0].work;
    this.editor = new Editor(
      core,
      () => this.onEdit(),
      () => this.views.onCursor(),
    );
    this.runView = new RunView(
      new Background(core.module),
      this.editor,
      this.inputs.element,
      () => this.work,
    );
    this.views = new Views(new Background(core.module), this.editor, this.runView.element);
    this.buildSourcePane();
    this.buildHeader();
    addEventListener("keydown", (event) => this.onKey(event), { capture: true });
    addEventListener("hashchange", () => this.followAddress());
    this.open(this.work);
  }

  private get language() {
    return this.languages.find(({ id }) => id === this.work.language) ?? this.languages[0];
  }

  private buildSourcePane() {
    this.languageMenu.append(...this.languages.map(({ name, id }) => new Option(name, id)));
    this.languageMenu.addEventListener("change", () =>
      this.chooseLanguage(this.languageMenu.value),
    );
    for (const field of [this.name, this.strict])
      field.addEventListener("input", () => this.onEdit());
    const explanation = { title: "Accept only the assignment's grammar and limits" };
    const strict = html("label", explanation, [this.strict, "Strict"]);
    const title = html("div", { class: "title" }, [this.name, this.languageMenu, strict]);
    byId("writing").append(title, this.editor.element, this.messages);
  }

  private buildHeader() {
    const files = new Background(this.core.module);
    this.sampleMenu.addEventListener("change", () =>
      this.replace(this.offered[Number(this.sampleMenu.value)]),
    );
    byId("actions").append(
      this.sampleMenu,
      button("Share", () => showLink(this.work)),
      button("Download", () => showDownloads(this.work, this.language, files)),
      themeButton(),
      button("?", showHelp, { class: "round", title: "Help", "aria-label": "Help" }),
    );
  }

  private listSamples() {
    this.offered = [];
    const option = (title: string, work: Work) =>
      new Option(title, String(this.offered.push(work) - 1));
    const all = samples(this.languages);
    const groups = this.languages.map(({ id, name }) => {
      const own = all.filter(({ work }) => work.language === id);
      return html(
        "optgroup",
        { label: name },
        own.map(({ title, work }) => option(title, work)),
      );
    });
    const earlier = shelved(this.languages).map((work) =>
      option(`${work.name}.${work.language}`, work),
    );
    const blank = { ...this.work, name: "program", text: "", arguments: [], input: "" };
    this.sampleMenu.replaceChildren(
      html("option", { hidden: "" }, ["Samples"]),
      option("An empty program", blank),
      ...groups,
      earlier.length ? html("optgroup", { label: "Your earlier work" }, earlier) : "",
    );
    this.sampleMenu.selectedIndex = 0;
  }

  /** A sample that was not changed gives way to one in the new language. */
  private chooseLanguage(language: string) {
    const sample = samples(this.languages).find(({ work }) => work.language === language);
    const keepsText = isWorthKeeping(this.work) || !this.work.text.trim();
    this.open(keepsText || !sample ? { ...this.work, language } : sample.work);
  }

  private replace(work: Work) {
    if (work.text !== this.work.text) shelve(this.work, this.languages);
    this.open(work);
  }

  private open(work: Work) {
    this.work = structuredClone(work);
    this.name.value = work.name;
    this.languageMenu.value = work.language;
    this.strict.checked = work.strict;
    this.strict.disabled = !this.language.isCompiled;
    this.editor.open(work.text, this.language);
    this.inputs.forget();
    this.listSamples();
    this.onEdit();
  }

  private onEdit() {
    const { work, language } = this;
    work.text = this.editor.text;
    work.name = this.name.value.trim() || "program";
    work.strict = this.strict.checked;
    const verdict = this.check();
    this.showMessages(verdict);
    this.inputs.show(work, language, verdict.entries);
    this.views.onEdit(work, language, verdict.isSound);
    this.onInput();
  }

  private onInput() {
    this.runView.reset();
    if (!save(this.work))
      byId("status").textContent = "This browser does not let the page keep your work.";
  }

  private check(): Verdict {
    try {
      return this.core.ask("check", this.work);
    } catch (error) {
      return {
        isSound: false,
        entries: [],
        messages: [{ severity: "error", message: reasonOf(error) }],
      };
    }
  }

  private showMessages({ messages, seems }: Verdict) {
    const meant = this.languages.find(({ id }) => id === seems);
    const shown = this.work.text.trim() ? messages : [];
    const items = shown.map((found) =>
      messageItem(found, (line, column) => this.editor.goTo(line, column)),
    );
    if (meant) {
      const read = () => this.open({ ...this.work, language: meant.id });
      items.push(button(`Read it as ${meant.name}`, read, { class: "primary" }));
    }
    const calm = html("p", { class: "calm" }, [
      messages.length ? "Nothing here yet." : "No errors.",
    ]);
    this.messages.replaceChildren(...(items.length ? items : [calm]));
    this.editor.underline(shown);
  }

  private onKey(event: KeyboardEvent) {
    const isRun = event.key === "Enter" && (event.ctrlKey || event.metaKey);
    const step = { F10: 1, F9: -1 }[event.key];
    if (event.key === "Escape") this.runView.stop();
    if (!(isRun || step) || document.querySelector("dialog")) return;
    event.preventDefault();
    event.stopPropagation();
    this.views.choose("run");
    void (step ? this.runView.step(step) : this.runView.run());
  }

  /** A link's program leaves the address, so that a reload keeps what was typed since. */
  async followAddress() {
    const parts = addressParts();
    const packed = parts.get("program");
    if (packed !== null) {
      const work = await unpack(packed, this.languages);
      parts.delete("program");
      history.replaceState(null, "", `#${parts}`);
      if (work) this.replace(work);
      else
        showDialog("The link is damaged", [
          html("p", {}, ["It may have been cut short. Ask for it again."]),
        ]);
    }
    this.views.followAddress();
  }
}

async function coreBytes() {
  if (location.protocol !== "file:") return (await fetch("linbc.wasm")).arrayBuffer();
  const script = html("script", { src: "linbc.wasm.js" });
  await new Promise((resolve, reject) => {
    script.addEventListener("load", resolve);
    script.addEventListener("error", () => reject(new Error("linbc.wasm.js is missing")));
    document.head.append(script);
  });
  script.remove();
  return bytesOfBase64(script.dataset.core ?? "");
}

async function start() {
  try {
    const module = await WebAssembly.compile(await coreBytes());
    await new Playground(new Core(module)).followAddress();
  } catch (error) {
    byId("view").replaceChildren(note(`The compiler could not start: ${reasonOf(error)}`));
    throw error;
  }
  // Browsers allow this only over HTTPS or on the same computer. Elsewhere the page works without.
  navigator.serviceWorker?.register("offline.js").catch(() => {});
}

void start();
