
const PLAY_INTERVAL = 600;

/** The page: which schedule and step it shows, and every way to change that. */
class ReportPage {
  /** @param {PageData} data */
  constructor(data) {
    this.data = data;
    this.runs = (data.schedules ?? []).map(schedule => new RunHistory(schedule));
    this.selected = 0;
    this.index = 0;
    this.direction = 0;
    this.timer = 0;
    this.addressTimer = 0;
    this.source = new SourcePanel(data);
    this.timeline = new Timeline(find("#timeline"), index => this.jump(index));
  }

  get run() {
    return this.runs[this.selected];
  }

  start() {
    const words = { ok: "✓ No failure", failed: "✗ Failed", incomplete: "? Incomplete" };
    find("#verdict").textContent = words[/** @type {keyof typeof words} */ (this.data.verdict)];
    find("#verdict").className = this.data.verdict;
    find("#title").textContent = this.data.title;
    this.drawReading();
    this.drawOutcomes();
    this.drawOpening();
    if (this.runs.length === 0) return;
    find("#player").hidden = false;
    drawLegend();
    this.listen();
    this.followAddress();
  }

  listen() {
    /** @type {[string, string, () => void][]} */
    const actions = [
      ["#first", "Home", () => this.jump(0)], ["#last", "End", () => this.jump(this.run.last)],
      ["#back", "ArrowLeft", () => this.jump(this.index - 1)], ["#forward", "ArrowRight", () => this.jump(this.following(1))],
      ["#play", " ", () => this.play(this.direction > 0 ? 0 : 1)], ["#rewind", "Shift ", () => this.play(this.direction < 0 ? 0 : -1)],
    ];
    for (const [button, , act] of actions) find(button).addEventListener("click", act);
    document.addEventListener("keydown", event => {
      const action = actions.find(([, key]) => key === (event.shiftKey ? "Shift" : "") + event.key);
      const pressesControl = event.key === " " && event.target instanceof Element && event.target.matches("button, [type=checkbox]");
      if (!action || pressesControl || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      action[2]();
    });
    findInput("#slider").addEventListener("input", () => this.jump(findInput("#slider").valueAsNumber));
    findInput("#bytecode").addEventListener("change", () => this.show(this.index));
    addEventListener("resize", () => this.show(this.index));
    addEventListener("hashchange", () => this.followAddress());
  }

  followAddress() {
    const address = new URLSearchParams(location.hash.slice(1));
    this.selected = Math.max(0, this.runs.findIndex(run => run.schedule.kind === address.get("show")));
    const step = Number.parseInt(address.get("step") ?? "");
    this.drawOpening();
    this.jump(Number.isNaN(step) ? (this.run.schedule.message ? this.run.last : 0) : step - this.run.frames[0].n);
  }

  /** The next frame in a direction. Going forwards, a loop comes round again. @param {number} direction */
  following(direction) {
    const { loopStart, last } = this.run;
    return direction > 0 && this.index === last && loopStart && loopStart <= last ? loopStart : this.index + direction;
  }

  /** @param {number} index */
  jump(index) {
    this.play(0);
    this.show(index);
  }

  /** @param {number} direction 1, -1, or 0 to stop */
  play(direction) {
    clearInterval(this.timer);
    this.direction = direction;
    find("#play").setAttribute("aria-pressed", String(direction > 0));
    find("#rewind").setAttribute("aria-pressed", String(direction < 0));
    if (direction === 0) return;
    if (direction > 0 && this.index === this.run.last) this.show(0);
    this.timer = setInterval(() => {
      const next = this.following(direction);
      if (next < 0 || next > this.run.last) this.play(0);
      else this.show(next);
    }, PLAY_INTERVAL);
  }

  /** @param {number} index */
  show(index) {
    this.index = Math.max(0, Math.min(index, this.run.last));
    const view = new View(this.run, this.index), slider = findInput("#slider");
    slider.max = String(this.run.last);
    slider.value = String(this.index);
    for (const draw of [drawSentence, drawWaits, drawMonitors, drawVariables, drawSemaphores, drawProcesses, drawOutput]) draw(view);
    this.source.draw(view, findInput("#bytecode").checked);
    this.timeline.draw(this.run, this.index);
    // Browsers limit how often the address may change.
    clearTimeout(this.addressTimer);
    this.addressTimer = setTimeout(() => history.replaceState(null, "", `#show=${view.run.schedule.kind}&step=${view.frame.n}`), 50);
  }

  drawReading() {
    const [heading = "", ...assumptions] = this.data.reading ?? [];
    find("#reading p").textContent = heading;
    fill("#reading", "ul", assumptions.map(assumption => element("li", "", assumption)));
  }

  drawOpening() {
    fill("#requirements", "tbody", (this.data.requirements ?? []).map(requirement => this.requirementRow(requirement)));
    const schedule = this.run?.schedule;
    /** @param {string} className @param {(string | undefined)[]} texts */
    const paragraphs = (className, texts) => texts.flatMap(text => text ? [element("p", className, text)] : []);
    find("#explanation").replaceChildren(
      ...paragraphs("message failed", [schedule?.message]),
      ...paragraphs("value faint", schedule?.calls?.length ? schedule.calls : [schedule?.where]),
      ...paragraphs("", schedule?.notes ?? []),
      ...paragraphs("faint", [...this.data.summary, schedule?.window]),
      ...paragraphs("note", this.data.notes ?? []),
      ...(schedule?.command ? [element("p", "faint", element("code", "", shorten(schedule.command, 300)))] : []));
  }

  /** @param {Requirement} requirement */
  requirementRow({ name, kind, verdict, detail }) {
    const sign = verdict === "holds" ? "✓" : verdict === "fails" ? "✗" : "?";
    const cell = element("td", "", element("span", verdict.replace(" ", "-"), `${sign} ${verdict}`), detail ? `: ${detail}` : "");
    const index = this.runs.findIndex(run => run.schedule.kind === kind);
    if (index >= 0) {
      const button = element("button", "", "Show");
      button.id = `show-${kind}`;
      button.setAttribute("aria-pressed", String(index === this.selected));
      button.setAttribute("aria-label", `Show how ${name} fails`);
      button.addEventListener("click", () => {
        this.selected = index;
        this.drawOpening();
        this.jump(this.run.last);
        find(`#show-${kind}`).focus();
      });
      cell.append(button);
    }
    return element("tr", "", element("th", "", name), cell);
  }

  drawOutcomes() {
    const outcomes = this.data.outcomes ?? [], most = outcomes[0]?.count ?? 1;
    fill("#outcomes", "tbody", outcomes.map(({ output, count, seed }) => {
      const row = element("tr", "", element("th", "value", output));
      if (count === undefined) return row;
      const bar = element("div", "bar");
      bar.style.width = `${100 * count / most}%`;
      row.append(element("td", "count", `${count.toLocaleString("en")} ${count === 1 ? "run" : "runs"}`), element("td", "scale", bar), element("td", "faint", `seed ${seed}`));
      return row;
    }));
  }
}

new ReportPage(JSON.parse(find("#data").textContent ?? "")).start();
