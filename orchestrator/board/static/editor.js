// A plan on the board: its KPIs, its chart and its side panel, and the edits that change them.

import { get, post, route } from "./api.js";
import { DraggingGantt } from "./dragging.js";
import { dialog, field, fields, keepName, nameField, plannerName, searchTime } from "./forms.js";
import { kpiCards, shownKeys } from "./kpis.js";
import { failureOf, follow } from "./runs.js";
import { sidePanel } from "./side.js";
import { presentIn, shortTime } from "./times.js";
import { button, clearToast, counted, fill, h, note, toast } from "./ui.js";

const HELP = {
  draft: "Drag a run to move it, or the background to pan; Ctrl + wheel zooms. Keys: arrows go from bar to bar, Space picks a run up, arrows move it, Enter drops it, P pins.",
  released: "A released plan never changes. Drag to pan, Ctrl + wheel to zoom, and click a bar to follow its order.",
};

const ROOM_FOR_LEGEND = 900; // pixels of the window's height

/** On a low screen the rows need the room, so the legend starts folded there. */
function legendButton(chart) {
  const show = (isShown) => {
    node.ariaPressed = isShown;
    chart.classList.toggle("no-legend", !isShown);
  };
  const node = h("button", { class: "toggle", onclick: () => show(node.ariaPressed !== "true") }, "Legend");
  show(innerHeight >= ROOM_FOR_LEGEND);
  return node;
}

export class Editor {
  /** Fills the page. `onChange` is called whenever the plan, or what can be done to it, has changed. */
  constructor(page, plan, signal, onChange) {
    Object.assign(this, { signal, onChange, selected: null, run: null, edits: Promise.resolve() });
    this.kpis = h("div", { id: "kpis", class: "kpis" });
    this.progress = h("div", { class: "status" });
    this.side = h("aside", { id: "side", class: "only-screen", "aria-label": "Details" });
    const chart = h("section", { id: "gantt" });
    page.append(this.kpis, this.progress, h("div", { class: "desk" }, chart, this.side));
    this.read(plan);
    this.panel = new ChartPanel(chart, this.plant, { help: HELP[plan.state], onPick: (order) => this.picked(order), Chart: DraggingGantt });
    this.panel.gantt.editor = this;
    chart.querySelector(".toolbar").append(legendButton(chart));
    this.panel.gantt.show(presentIn(this.plant) - 4 * HOUR, WEEK);
    this.describe();
    addEventListener("keydown", (event) => this.key(event), { signal });
    addEventListener("beforeprint", () => this.panel.paintForPaper(), { signal });
    this.side.addEventListener("click", (event) => {
      const link = event.target.closest("a[href^='#order=']");
      if (link) event.preventDefault();
      if (link) this.panel.followAddress(link.hash);
    });
    get("runs").then((runs) => {
      const running = runs.find((run) => run.kind === "improve" && run.state === "running" && run.plan === plan.name);
      return running && this.watch(running);
    }).catch(toast);
  }

  get isEditable() {
    return this.plan.state === "draft" && !this.run;
  }

  read(plan) {
    this.plan = plan;
    this.plant = new Plant(plan.chart);
    this.steps = new Map(this.plant.steps.map((step) => [step.name, step]));
    this.plant.steps.forEach((step, n) => (step.choices = plan.chart.choices[n].map((row) => this.plant.machines[row])));
    for (const step of plan.pins.map((name) => this.steps.get(name)).filter(Boolean)) {
      step.isPinned = true;
      if (!step.run.signs.includes(SIGNS.pin)) step.run.signs.push(SIGNS.pin);
    }
    for (const { operation, old } of plan.changes?.moves ?? []) {
      if (old && this.steps.has(operation)) this.steps.get(operation).was = old;
    }
    this.selected = this.steps.get(this.selected?.name) ?? null;
  }

  show(plan) {
    if (this.signal.aborted) return;
    const { view, gantt } = this.panel;
    const pointed = view.cursor?.kind === "run" && view.cursor.step.name;
    this.read(plan);
    this.panel.setPlant(this.plant);
    const bar = this.steps.get(pointed)?.run;
    if (bar && view.lines.includes(bar.row)) gantt.rest(bar);
    this.describe();
  }

  describe() {
    const { plan } = this;
    const before = plan.changes?.before;
    fill(this.kpis, kpiCards(shownKeys(plan.objectives, plan.open_kpis, before), plan.open_kpis, before));
    if (plan.changes?.moves.length) byId("legend").append(h("span", {}, swatch("moved"), "moved by the last change"));
    this.describeSelection();
    this.onChange(this);
  }

  describeSelection() {
    const hadFocus = this.side.contains(document.activeElement);
    fill(this.side, sidePanel(this));
    if (hadFocus) this.panel.gantt.frame.focus({ preventScroll: true });
  }

  /** The chart follows another order. If a bar of it was chosen, that run is selected. */
  picked(order) {
    const steps = this.panel.view.cursor?.steps ?? [];
    this.selected = steps.find((step) => step.order === order) ?? null;
    this.describeSelection();
    this.side.scrollTop = 0;
  }

  /** Selects a run, and brings it into sight unless the chart is to stay where it is. */
  select(step, mayScroll = true) {
    const { view, gantt } = this.panel;
    if (!view.lines.includes(step.machine)) {
      Object.assign(view, { department: null, byWorker: false, routeOnly: false });
      byId("rows").querySelector("input").checked = true;
      byId("department").value = "";
      gantt.rearrange();
    }
    gantt.rest(step.run);
    const why = step === this.selected && byId("why")?.value;
    view.follow(step.order);
    byId("find").value = step.order.name;
    this.selected = step;
    this.describeSelection();
    this.side.scrollTop = 0;
    if (why) byId("why").value = why;
    if (mayScroll) gantt.reveal(step.machine, step.run.start);
  }

  key(event) {
    if (!(event.ctrlKey || event.metaKey) || event.target.closest("input, select, dialog") || !this.isEditable) return;
    const action = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    this.edit({ action });
  }

  /** Sends an edit, after those before it. Gives whether it was made; if not, the reason is on the screen. */
  edit(request) {
    this.edits = this.edits.then(() => this.send(request));
    return this.edits;
  }

  async send(request) {
    if (this.plan[`can_${request.action}`] === false) return false;
    const by = await plannerName();
    if (!by) return false;
    const reason = byId("why")?.value.trim() || undefined;
    try {
      const plan = await post(route`plans/${this.plan.name}/edits`, { by, reason, revision: this.plan.revision, ...request });
      clearToast();
      this.show(plan);
      return true;
    } catch (error) {
      const { earliest = null } = error.more ?? {};
      const retry = earliest !== null && button(`Move it to ${shortTime(this.plant.clock, earliest)}`, () => this.edit({ ...request, start: earliest }));
      if (error.status === 409) await this.reload().then(() => error.details.push("Your edit was not made. The board now shows the plan as it is."), () => {});
      toast(error, retry);
      return false;
    }
  }

  async reload() {
    this.show(await get(route`plans/${this.plan.name}`));
  }

  move(step, row, start) {
    return this.edit({ action: "move", operation: step.name, machine: row.isStep ? undefined : row.name, start });
  }

  togglePin(step) {
    return this.edit({ action: step.isPinned ? "unpin" : "pin", operation: step.name });
  }

  async improve() {
    const [seconds, who] = [searchTime(30), nameField()];
    const { pins } = this.plan;
    const body = [
      h("p", {}, `The search looks for a better plan${pins.length ? `, and keeps your ${counted(pins.length, "pin")}` : ""}. Anything else may move.`),
      fields(field("Search time", seconds), field("Your name", who)),
      note("You can stop it at any time, and undo its result."),
    ];
    const submit = () => post("runs/improve", { plan: this.plan.name, revision: this.plan.revision, by: keepName(who), seconds: Number(seconds.value) });
    const run = await dialog({ title: "Improve the plan", body, action: "Search", submit });
    if (run) await this.watch(run);
  }

  async watch(run) {
    const { revision } = this.plan;
    this.run = run;
    this.describeSelection();
    this.onChange(this);
    const ended = await follow(run, this.progress).finally(() => (this.run = null));
    if (!ended) return;
    await this.reload();
    toast(failureOf(ended) ?? (this.plan.revision === revision ? "The search found no better plan." : "The search is done. Undo brings back the plan before it."));
  }
}
