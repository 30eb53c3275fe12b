// The Gantt chart of the board, in which runs can be moved with the pointer or the keys.

import { Refusal } from "./api.js";
import { rounded, shiftText, shortTime } from "./times.js";
import { fill, h, toast } from "./ui.js";

const ACCENT = "#1c5fa8";
const SNAP_STEPS = [1, 5, 15, 30, HOUR, 2 * HOUR, 6 * HOUR, 12 * HOUR, DAY];
const SNAP_PIXELS = 3;
const DRAG_PIXELS = 5; // a shorter way is a click
const EDGE_PIXELS = 24; // this near an edge, the chart scrolls
const RETURN_MILLISECONDS = 220;

/**
 * `held` is the run in the planner's hand: its `step`, and the `row` and `start` at which it would land.
 * Its `phase` is "pressed", "dragged", "keyed", or "dropped" until the server has answered.
 */
export class DraggingGantt extends Gantt {
  constructor(view, onPick) {
    super(view, onPick);
    this.held = null;
    this.painter.fadedAlpha = 0.55; // The other runs must stay readable, as they are what a run is moved among.
    this.painter.overlay = (rows) => this.paintOverlay(rows);
    this.canvas.addEventListener("pointercancel", () => this.letGo());
    this.frame.addEventListener("blur", () => this.letGo());
  }

  /** The step that a bar would move; null if it is not a run that can be moved. Of a load, that is the selected one. */
  movable(bar) {
    if (!this.editor?.isEditable || bar?.kind !== "run" || bar.whole) return null;
    const step = bar.steps.includes(this.editor.selected) ? this.editor.selected : bar.step;
    return step.choices.length ? step : null;
  }

  get snap() {
    return SNAP_STEPS.find((step) => step * this.painter.scale >= SNAP_PIXELS) ?? DAY;
  }

  press(event) {
    const step = !this.held && !event.button && !this.pointers.size && this.movable(this.barAt(event.offsetX, event.offsetY));
    // A finger pans, unless it is on the selected run.
    if (!step || (event.pointerType === "touch" && step !== this.editor.selected)) {
      this.letGo();
      return super.press(event);
    }
    this.canvas.setPointerCapture(event.pointerId);
    const [x, y] = [event.offsetX, event.offsetY];
    this.held = { step, row: step.machine, start: step.run.start, phase: "pressed", x, y, grip: this.painter.minuteAt(x) - step.run.start };
  }

  move(event) {
    const { held } = this;
    const [x, y] = [event.offsetX, event.offsetY];
    if (held?.phase === "pressed" && Math.hypot(x - held.x, y - held.y) > DRAG_PIXELS) {
      Object.assign(held, { phase: "dragged", firstX: held.x });
      requestAnimationFrame(() => this.scrollAtEdges(held));
    }
    if (held?.phase === "dragged") this.dragTo(x, y);
    else if (!held || held.phase === "dropped") super.move(event);
    this.canvas.classList.toggle("on-run", Boolean(this.movable(this.view.cursor)));
  }

  dragTo(x, y) {
    const { held, painter, view } = this;
    const line = view.lines[Math.floor((Math.max(AXIS, y) - AXIS + this.frame.scrollTop) / LINE)];
    const minute = painter.minuteAt(x) - held.grip;
    // A run that is only taken to another machine keeps its time.
    const keepsTime = Math.abs(minute - held.step.run.start) * painter.scale < DRAG_PIXELS;
    Object.assign(held, { x, y, row: view.plant.machines.includes(line) ? line : held.row });
    this.place(keepsTime ? held.step.run.start : rounded(view.plant.clock, minute, this.snap));
  }

  scrollAtEdges(held) {
    if (this.held !== held || held.phase !== "dragged") return;
    const { left, width, height } = this.painter;
    const push = (at, low, high) => Math.max(-12, Math.min(12, (Math.min(0, at - low) + Math.max(0, at - high)) / 3));
    const [sideways, down] = [push(held.x, left + EDGE_PIXELS / 4, width - EDGE_PIXELS), push(held.y, AXIS, height - EDGE_PIXELS / 4)];
    if (sideways || down) {
      this.pan(sideways);
      this.frame.scrollTop += down;
      this.dragTo(held.x, held.y);
    }
    requestAnimationFrame(() => this.scrollAtEdges(held));
  }

  release(event) {
    const { held } = this;
    if (held?.phase === "dragged") return this.drop();
    if (held?.phase !== "pressed") return super.release(event);
    this.held = null;
    this.point(held.step.run, event.offsetX);
    this.pickFrom(held.step.run);
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { held } = this;
    const bar = this.view.cursor ?? this.editor.selected?.run;
    const step = this.movable(bar);
    let action;
    if (held?.phase === "keyed") action = this.keysOf(held, event.shiftKey)[event.key];
    else if (held) action = event.key === "Escape" && (() => this.letGo());
    else if (event.key === " " && bar) action = () => (step ? this.pickUp(step) : this.explainFixed(bar));
    else if (event.key.toLowerCase() === "p" && step) action = () => this.editor.togglePin(step);
    else return super.key(event);
    if (!action) return;
    event.preventDefault();
    action();
  }

  keysOf(held, isFar) {
    const { clock } = this.view.plant;
    const along = (by) => () => this.steer(held.row, isFar ? held.start + by * DAY : rounded(clock, held.start + by * this.snap, this.snap));
    const rows = this.view.lines.filter((line) => held.step.choices.includes(line));
    const across = (by) => () => this.steer(rows[rows.indexOf(held.row) + by] ?? held.row, held.start);
    const drop = () => this.drop();
    return { ArrowLeft: along(-1), ArrowRight: along(1), ArrowUp: across(-1), ArrowDown: across(1), Enter: drop, " ": drop, Escape: () => this.letGo() };
  }

  explainFixed(bar) {
    if (!this.editor.isEditable) toast(this.editor.run ? "The plan is being improved." : "A released plan never changes. Edit a copy of it.");
    else if (bar.whole) toast("Runs are moved in the rows of the machines.");
    else toast(bar.kind === "run" ? `${bar.step.name} has started or is frozen, so it stays.` : "Only runs can be moved. The rest is timed around them.");
  }

  pickUp(step) {
    this.held = { step, phase: "keyed" };
    this.steer(step.machine, step.run.start);
  }

  steer(row, start) {
    this.held.row = row;
    this.place(start);
    this.reveal(row, this.held.start);
  }

  /** Puts the held run at a time, and says where that is. */
  place(start) {
    const { held, view } = this;
    const { step, row } = held;
    held.start = Math.max(view.plant.now ?? 0, start);
    const shift = held.start - step.run.start;
    const where = step.choices.includes(row) ? `${row.name}, ${shortTime(view.plant.clock, held.start)}` : `cannot run on ${row.name}`;
    const keys = held.phase === "keyed" && "Arrows move it, with Shift by a day. Enter drops it, Esc lets go.";
    fill(this.tip, h("strong", {}, step.name), h("p", {}, where, shift !== 0 && ` (${shiftText(shift)})`), keys && h("p", { class: "keys-hint" }, keys));
    this.redraw();
  }

  letGo() {
    if (!this.held || this.held.phase === "dropped") return;
    this.held = null;
    this.rest(this.view.cursor);
  }

  async drop() {
    const { held } = this;
    const { step, row, start } = held;
    if (row === step.machine && start === step.run.start) return this.letGo();
    held.phase = "dropped";
    this.editor.select(step, false);
    const isAllowed = step.choices.includes(row);
    if (!isAllowed) toast(new Refusal(422, { error: `${step.name} cannot run on ${row.name}.`, details: [`It can run on ${step.choices.map(rowLabel).join(", ")}.`] }));
    if (!isAllowed || !(await this.editor.move(step, row, start))) await this.snapBack(held);
    this.held = null;
    this.rest(this.editor.selected?.run);
  }

  async snapBack(held) {
    const began = performance.now();
    const length = matchMedia("(prefers-reduced-motion)").matches ? 0 : RETURN_MILLISECONDS;
    while (performance.now() - began < length && !document.hidden) {
      held.returned = 1 - (1 - (performance.now() - began) / length) ** 2;
      this.draw();
      await new Promise(requestAnimationFrame);
    }
  }

  /** Leaves the cursor on a bar, with no tooltip in the way. */
  rest(bar) {
    this.view.cursor = bar && this.view.lines.includes(bar.row) ? bar : null;
    fill(this.tip);
    this.redraw();
  }

  point(bar, x) {
    if (bar && !this.tip.hasChildNodes()) this.view.cursor = null;
    if (!this.held || this.held.phase === "dropped") super.point(bar, x);
  }

  placeTip() {
    const { held } = this;
    if (held && ["dragged", "keyed"].includes(held.phase)) this.placeTipAt(held.row, this.painter.x(held.start));
    else if (this.tip.hasChildNodes()) super.placeTip();
    else this.tip.hidden = true;
  }

  paintOverlay(rows) {
    const { painter, view, held, editor } = this;
    const isHeld = held && held.phase !== "pressed";
    const top = (row) => AXIS + view.lines.indexOf(row) * LINE - this.frame.scrollTop + INSET;
    for (const [row, y] of editor?.plan.changes ? rows : []) {
      for (let n = firstEndingFrom(row.bars, view.from); row.bars[n]?.start <= view.to; n++) {
        const { kind, step, start, end } = row.bars[n];
        if (kind === "run" && step.was && !row.isStep && end > view.from) painter.shade([[start, end]], ACCENT, y + INSET + BAR_HEIGHT - 3, 3);
      }
    }
    const outline = (start, end, y, dashes) => {
      const [x, width] = painter.extent(start, end);
      if (end > view.from) painter.stroke(ACCENT, dashes.length ? 1.25 : 2.5, dashes, () => painter.pen.rect(x, y - 1, width, BAR_HEIGHT + 2));
    };
    const selected = !view.byWorker && editor?.selected;
    if (selected && view.lines.includes(selected.machine)) outline(selected.run.start, selected.run.end, top(selected.machine), []);
    const was = !isHeld && !view.byWorker && ((view.cursor?.kind === "run" && view.cursor.step) || selected)?.was;
    const oldRow = was && view.lines.find((line) => line.name === was.machine);
    if (oldRow) outline(was.start, was.end, top(oldRow), [4, 3]);
    if (isHeld) this.paintHeld(rows, top);
  }

  paintHeld(rows, top) {
    const { painter, held } = this;
    const { step, row, returned = 0 } = held;
    for (const [other, y] of held.phase === "dropped" ? [] : rows) {
      if (!step.choices.includes(other)) painter.fill("#ffffffb8", 0, y, painter.width, LINE);
    }
    const between = (from, to) => from + (to - from) * returned;
    const start = between(held.start, step.run.start);
    const y = between(top(row), top(step.machine));
    const [x, width] = painter.extent(start, start + step.run.minutes);
    const colour = step.choices.includes(row) && !returned ? ACCENT : INK.late;
    painter.fill(`${colour}66`, Math.round(painter.x(start)), AXIS, 1, painter.height);
    painter.run(this.view.plant.hasFamilies ? step.family : step.order, x, y, Math.max(4, width), BAR_HEIGHT);
    painter.stroke(colour, 2, [], () => painter.pen.rect(x, y, Math.max(4, width), BAR_HEIGHT));
    painter.setFont(`11px ${FONT}`);
    painter.label(step.run, x, x + width, y + BAR_HEIGHT / 2 + 0.5);
  }
}
