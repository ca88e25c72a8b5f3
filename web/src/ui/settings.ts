import type { Analysis, Work } from "../engine/protocol.ts";
import { element, find, findAs, findDialog, onClick } from "./controls.ts";
import { label } from "./labels.ts";

export type Settings = Omit<Work, "source">;

const TEXTS = ["defines", "start", "args", "input"] as const;
const SWITCHES = ["random", "all", "outcomes", "ignoreGrowth"] as const;

/** These fields mean something to one dialect only. */
const OWNERS = new Map([["start", "textbook"], ["args", "c"]]);

type Field = HTMLInputElement | HTMLSelectElement;

function field(name: string): HTMLInputElement {
  return find(`#set-${name}`) as HTMLInputElement;
}

function modeField(name: string, values: string[]): Field {
  if (values.length === 0) return Object.assign(document.createElement("input"), { type: "number", min: "1" });
  const select = document.createElement("select");
  select.append(...values.map(value => new Option(label(name, value), value)));
  return select;
}

/** The choice of language, and the dialog with the modes and all else that goes with a program. */
export class SettingsForm {
  private readonly dialect = findAs("#dialect", HTMLSelectElement);
  private readonly modeFields = new Map<string, Field>();
  /** The modes that were chosen. The others have the dialect's defaults, which the analysis tells. */
  private chosen: Record<string, string> = {};
  private analysis?: Analysis;

  constructor(private readonly onChange: () => void) {
    const dialects = CATALOGUE.dialects.map(name => new Option(label("dialect", name), name));
    this.dialect.append(new Option("detect", ""), ...dialects);
    this.dialect.addEventListener("change", () => this.changed());
    for (const { name, values } of CATALOGUE.modes) this.addMode(name, values);
    for (const name of [...TEXTS, ...SWITCHES, "quantum"]) field(name).addEventListener("input", () => this.changed());
    const dialog = findDialog("#settings");
    onClick("#open-settings", () => dialog.showModal());
    onClick("#settings-done", () => dialog.close());
    onClick("#settings-reset", () => {
      this.write({ dialect: this.dialect.value });
      this.changed();
    });
  }

  read(): Settings {
    const settings: Settings = { dialect: this.dialect.value, modes: { ...this.chosen } };
    for (const name of TEXTS) settings[name] = field(name).value;
    for (const name of SWITCHES) settings[name] = field(name).checked;
    settings.quantum = Math.max(0, Math.min(Math.floor(field("quantum").valueAsNumber) || 0, 1_000_000));
    return settings;
  }

  /** Returns the names of any settings that this engine does not have. */
  write(settings: Settings): string[] {
    const unknown: string[] = [];
    this.analysis = undefined;
    this.chosen = {};
    for (const [name, value] of Object.entries(settings.modes ?? {})) {
      const values = CATALOGUE.modes.find(mode => mode.name === name)?.values;
      if (values && (values.length === 0 || values.includes(value))) this.chosen[name] = value;
      else unknown.push(`${name} ${value}`);
    }
    const { dialect = "" } = settings;
    this.dialect.value = CATALOGUE.dialects.includes(dialect) ? dialect : "";
    if (this.dialect.value !== dialect) unknown.push(`language ${dialect}`);
    for (const name of TEXTS) field(name).value = settings[name] ?? "";
    for (const name of SWITCHES) field(name).checked = settings[name] ?? false;
    field("quantum").value = settings.quantum ? String(settings.quantum) : "";
    this.draw();
    return unknown;
  }

  /** Sets the language, or with "" leaves it to be detected. This does not count as a change. */
  setDialect(name: string): void {
    this.dialect.value = name;
  }

  show(analysis: Analysis): void {
    // A text that does not compile has no modes, and for the moment the last ones will do.
    this.analysis = { modes: this.analysis?.modes, ...analysis };
    this.draw();
  }

  private addMode(name: string, values: string[]): void {
    const control = modeField(name, values);
    control.id = `set-${name}`;
    control.addEventListener("change", () => {
      const others = Object.entries(this.chosen).filter(([other]) => other !== name);
      this.chosen = Object.fromEntries(control.value ? [...others, [name, control.value]] : others);
      this.changed();
    });
    this.modeFields.set(name, control);
    const caption = element("span", "", label("mode", name), " ", element("code", "", `--${name}`));
    find("#modes").append(element("label", "", caption, control));
  }

  private changed(): void {
    this.draw();
    this.onChange();
  }

  private draw(): void {
    const guessed = this.analysis?.guessed;
    this.dialect.options[0].text = guessed ? `${label("dialect", guessed)} (detected)` : "detect";
    const unusual: string[] = [];
    for (const { name, values } of CATALOGUE.modes) {
      const isChosen = name in this.chosen;
      const value = isChosen ? this.chosen[name] : this.analysis?.modes?.[name] ?? values.at(0) ?? "";
      const control = this.modeFields.get(name);
      if (control) control.value = value;
      if (values.length ? value !== values[0] : isChosen) unusual.push(value === "true" ? name : `${name} ${value}`);
    }
    for (const name of [...TEXTS, ...SWITCHES, "quantum"]) {
      const row = field(name).closest("label"), owner = OWNERS.get(name);
      if (!row) continue;
      row.hidden = owner !== undefined && owner !== this.analysis?.dialect;
      const isSet = field(name).type === "checkbox" ? field(name).checked : field(name).value !== "";
      if (isSet && !row.hidden) unusual.push(field(name).dataset.tag ?? field(name).value);
    }
    find("#unusual").replaceChildren(...unusual.map(text => element("span", "tag", text)));
  }
}
