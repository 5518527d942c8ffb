// The page: loads the compiler, and joins the editor to the messages, the run and the views.

import { addressParts } from "../../src/output/explorer/script/address.js";
import { divider } from "../../src/output/explorer/script/divider.js";
import { button, byId, html, note, showDialog } from "../../src/output/explorer/script/elements.js";
import { keyHints } from "../../src/output/explorer/script/keys.js";
import { languageMenu } from "../../src/output/explorer/script/language_menu.js";
import { themeButton } from "../../src/output/explorer/script/theme.js";
import { Background, VOICE } from "./background.ts";
import { say } from "./catalogue.generated.js";
import { Core, reasonOf } from "./core.ts";
import { showDownloads, showHelp, showLink } from "./dialogs.ts";
import { Editor } from "./editor.ts";
import { acceptDroppedFiles, readFiles } from "./files.ts";
import { Inputs } from "./inputs.ts";
import { jumpNotice } from "./jumps/notice.ts";
import { Library, isSameProgram } from "./library.ts";
import { type GoTo, messageItem } from "./messages.ts";
import { showOpenDialog } from "./opening.ts";
import type { Checked, Language, Work } from "./protocol.generated.ts";
import { RunView } from "./run.ts";
import { Views } from "./views.ts";
import { bytesOfBase64, isWorthKeeping, newWork, samples, splitFileName, unpack } from "./work.ts";

class Playground {
  private readonly languages: Language[];
  private readonly library: Library;
  private work: Work;
  private readonly editor: Editor;
  private readonly inputs = new Inputs(() => this.onInput());
  private readonly runView: RunView;
  private readonly views: Views;
  private readonly messages = html("div", { class: "messages", "aria-live": "polite" });
  private readonly unsaved = html("p", { class: "unsaved", role: "alert", hidden: "" }, [
    say.play_unsaved(),
  ]);
  private readonly name = html("input", {
    class: "file",
    "aria-label": say.play_file_name(),
    spellcheck: "false",
  }) as HTMLInputElement;
  private readonly languageMenu = html("select", {
    "aria-label": say.play_language(),
  }) as HTMLSelectElement;
  private readonly strict = html("input", { type: "checkbox" }) as HTMLInputElement;

  constructor(private readonly core: Core) {
    this.languages = core
      .ask({ ask: "languages" })
      .map((language) =>
        language.isCompiled ? language : { ...language, name: say.play_stack_machine() },
      );
    this.library = new Library(this.languages);
    const { work, key } = this.library.restore() ?? { ...samples(this.languages)[0], key: null };
    this.work = work;
    this.editor = new Editor(
      core,
      (isReplaced) => {
        if (isReplaced) this.library.branch();
        this.onEdit();
      },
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
    addEventListener("beforeunload", (event) => this.library.isUnsaved && event.preventDefault());
    addEventListener("pagehide", () => this.library.close(this.work));
    acceptDroppedFiles((files) => this.openFiles(files));
    this.show(work, key);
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
    this.name.addEventListener("change", () => this.onRename());
    const explanation = { title: say.play_strict_tip() };
    const strict = html("label", explanation, [this.strict, say.play_strict()]);
    const fields = [this.name, this.languageMenu, strict, this.runButton()];
    const title = html("div", { class: "title" }, fields);
    byId("writing").append(title, this.editor.element, this.unsaved, this.messages);
    byId("writing").after(divider(byId("writing")));
  }

  /** A small screen shows only the editor while the keyboard is up, with this way back to the run. */
  private runButton() {
    const run = () => {
      this.editor.blur();
      this.views.choose("run");
      void this.runView.run();
    };
    const element = button(say.play_run(), run, { class: "primary while-typing" });
    // Taking the focus from the editor would hide the button before its click.
    element.addEventListener("mousedown", (event) => event.preventDefault());
    return element;
  }

  private buildHeader() {
    const files = new Background(this.core.module);
    byId("actions").append(
      button(say.play_open(), () => this.showOpenDialog(), { title: say.play_open_tip() }),
      button(say.play_share(), () => showLink(this.work)),
      button(say.play_download(), () => showDownloads(this.work, this.language, files)),
      languageMenu(),
      themeButton(),
      button("?", showHelp, {
        class: "round",
        title: say.play_help(),
        "aria-label": say.play_help(),
      }),
    );
  }

  private showOpenDialog() {
    this.library.keep(this.work);
    showOpenDialog(this.languages, this.library.list(), {
      open: (work, key) => this.open(work, key),
      openBlank: () => this.open(newWork(this.work.language)),
      openFiles: (files) => this.openFiles(files),
      delete: (work) => {
        this.library.delete(work);
        if (isSameProgram(work, this.work)) this.show(newWork(work.language), null);
        else this.onInput();
      },
    });
  }

  /** Of several files, all are kept and the last is shown. */
  private async openFiles(files: File[]) {
    for (const work of await readFiles(files, this.core, this.work.language)) this.open(work);
  }

  /** A sample that was not changed gives way to one in the new language. */
  private chooseLanguage(language: string) {
    const sample = samples(this.languages).find(({ work }) => work.language === language);
    const keepsText = isWorthKeeping(this.work) || !this.work.text.trim();
    if (keepsText || !sample) this.readAs(language);
    else this.open(sample.work);
  }

  /** A suffix that is typed after the name chooses the language. */
  private onRename() {
    const { name, language } = splitFileName(this.name.value, this.languages);
    this.name.value = name;
    if (language && language !== this.language) this.readAs(language.id);
  }

  private readAs(language: string) {
    this.work = { ...this.work, language };
    this.editor.setLanguage(this.language);
    this.showFields();
  }

  /** Puts another program in place of the present one, which stays in the library. */
  private open(work: Work, key: string | null = null) {
    this.library.keep(this.work);
    if (this.library.isUnsaved && !confirm(say.play_close_unsaved())) return;
    this.show(work, key);
  }

  private show(work: Work, key: string | null) {
    this.work = structuredClone(work);
    this.editor.open(work.text, this.language);
    this.work.text = this.editor.text;
    this.library.open(this.work, key);
    this.showFields();
  }

  private showFields() {
    this.name.value = this.work.name;
    this.languageMenu.value = this.work.language;
    this.strict.checked = this.work.strict;
    this.strict.disabled = !this.language.isCompiled;
    this.inputs.forget();
    this.onEdit();
  }

  private onEdit() {
    const { work, language } = this;
    work.text = this.editor.text;
    work.name = splitFileName(this.name.value, this.languages).name;
    work.strict = this.strict.checked;
    const checked = this.check();
    this.showMessages(checked);
    this.inputs.show(work, language, checked.entries);
    this.views.onEdit(work, language, checked.isValid);
    this.onInput();
  }

  private onInput() {
    this.runView.reset();
    this.library.save(this.work);
    this.unsaved.hidden = !this.library.isUnsaved;
  }

  private check(): Checked {
    try {
      return this.core.ask({ ask: "check", work: this.work });
    } catch (error) {
      const message = {
        severity: "error" as const,
        text: reasonOf(error),
        place: null,
        details: [],
      };
      return { isValid: false, entries: [], messages: [message], otherLanguage: null };
    }
  }

  private showMessages(checked: Checked) {
    const goTo: GoTo = (line, column) => this.editor.goTo(line, column);
    const acceptJumps = () => {
      this.editor.acceptJumps();
      this.showMessages(checked);
    };
    const other = this.languages.find(({ id }) => id === checked.otherLanguage);
    const isBlank = !this.work.text.trim();
    const shown = isBlank ? [] : checked.messages;
    const calm = html("p", { class: "calm" }, [isBlank ? say.play_blank() : say.play_no_errors()]);
    this.messages.replaceChildren(
      ...jumpNotice(this.editor.jumpChanges, goTo, acceptJumps),
      other
        ? button(say.play_read_as({ language: other.name }), () => this.readAs(other.id), {
            class: "primary",
          })
        : "",
      ...(shown.length ? shown.map((message) => messageItem(message, goTo)) : [calm]),
    );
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
      if (work) this.open(work);
      else showDialog(say.play_link_damaged(), [html("p", {}, [say.play_link_advice()])]);
    }
    this.views.followAddress();
  }
}

async function coreBytes() {
  if (location.protocol !== "file:") return (await fetch("linbc.wasm")).arrayBuffer();
  const script = html("script", { src: "linbc.wasm.js" });
  await new Promise((resolve, reject) => {
    script.addEventListener("load", resolve);
    script.addEventListener("error", () =>
      reject(new Error(say.play_missing_file({ file: "linbc.wasm.js" }))),
    );
    document.head.append(script);
  });
  script.remove();
  return bytesOfBase64(script.dataset.core ?? "");
}

/** Puts the words of `index.html` in the page's language. */
function labelPage() {
  document.title = say.play_title();
  byId("view-bar").ariaLabel = say.page_view();
  byId("view").replaceChildren(note(say.play_loading()));
  byId("hint").append(
    ...keyHints([
      [["Ctrl", "Enter"], say.play_hint_run()],
      [["F10"], say.play_hint_step()],
      [["F9"], say.play_hint_back()],
    ]),
  );
}

async function start() {
  labelPage();
  try {
    const module = await WebAssembly.compile(await coreBytes());
    await new Playground(new Core(module, VOICE)).followAddress();
  } catch (error) {
    byId("view").replaceChildren(note(say.play_cannot_start({ reason: reasonOf(error) })));
    throw error;
  }
  // Browsers allow this only over HTTPS or on the same computer. Elsewhere the page works without.
  navigator.serviceWorker?.register("offline.js").catch(() => {});
}

void start();
