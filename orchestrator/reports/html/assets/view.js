// What the chart shows: which rows, which stretch of time, and what is picked out.
"use strict";

const SHORTEST_SPAN = 10;

class View {
  constructor(plant) {
    this.plant = plant;
    this.showOpenWork();
    this.byWorker = false;
    this.department = null;
    this.family = null;
    this.order = null;
    this.route = null;
    this.routeOnly = false;
    this.cursor = null; // the bar under the pointer or the keyboard
    this.arrange();
  }

  get to() {
    return this.from + this.span;
  }

  /** Sets `lines`: the rows, each group under a line that has only a `heading`. */
  arrange() {
    const groups = new Map();
    for (const row of this.byWorker ? this.plant.workers : this.plant.machines) {
      const departments = row.departments ?? new Set([row.department]);
      if (this.department !== null && !departments.has(this.department)) continue;
      if (this.route && this.routeOnly && !row.bars.some((bar) => this.isOnRoute(bar))) continue;
      const heading = [...departments].join(", ") || "no machine";
      if (!groups.has(heading)) groups.set(heading, []);
      groups.get(heading).push(row);
    }
    let sections = [...groups];
    if (this.route && this.routeOnly) {
      const arrival = (row) => row.bars.find((bar) => bar.kind === "run" && this.isOnRoute(bar))?.start ?? 0;
      for (const [, rows] of sections) rows.sort((a, b) => arrival(a) - arrival(b));
      sections = sections.sort(([, a], [, b]) => arrival(a[0]) - arrival(b[0]));
    }
    const headed = this.plant.departments.length > 1;
    this.lines = sections.flatMap(([heading, rows]) => (headed ? [{ heading }, ...rows] : rows));
    const { expiry } = this.plant;
    if (expiry.bars.length && !this.byWorker && !this.routeOnly) this.lines.push(...(headed ? [{ heading: "materials" }] : []), expiry);
    this.cursor = null;
  }

  show(from, span) {
    this.span = Math.min(this.plant.span, Math.max(SHORTEST_SPAN, span));
    this.from = Math.max(this.plant.since, Math.min(from, this.plant.until - this.span));
  }

  /** From just before a replan's "now" to the end. A plan with no past, or no open work, is shown whole. */
  showOpenWork() {
    const { since, now, workEnds } = this.plant;
    const span = now === null || now >= workEnds ? workEnds - since : 1.05 * (workEnds - now);
    this.show(workEnds - span, span);
  }

  /** The minute at `anchor`, a fraction of the width, stays where it is. */
  zoom(factor, anchor = 0.5) {
    const minute = this.from + anchor * this.span;
    this.show(this.from, this.span / factor);
    this.show(minute - anchor * this.span, this.span);
  }

  follow(order) {
    this.order = order;
    this.route = order && this.plant.route(order);
    this.family = null;
  }

  fitRoute() {
    const [first] = this.route;
    const promised = Math.min(this.plant.until, Math.max(this.plant.since, this.order.due ?? this.order.deadline ?? this.order.end));
    const from = Math.min((first.clean ?? first.run).start, promised);
    const span = Math.max(this.order.end, promised) - from;
    this.show(from - 0.04 * span, 1.1 * span);
  }

  isFaded(bar) {
    if (this.family) return bar.step?.family !== this.family;
    return this.route !== null && !this.isOnRoute(bar);
  }

  isOnRoute(bar) {
    return bar.steps.some((step) => this.route.has(step));
  }

  /** The bar of a row that is nearest to the minute, if it is within reach. `depth`, from 0 to 1, chooses among lanes. */
  barNear(row, minute, reach = Infinity, depth = 0) {
    if (!row?.bars) return null;
    const distance = (bar) => Math.max(bar.start - minute, minute - bar.end);
    const first = firstEndingFrom(row.bars, minute);
    const near = [row.bars[first], row.bars[first - 1]].filter(Boolean);
    for (let n = first + 1; row.lanes > 1 && row.bars[n]?.start <= minute; n++) near.push(row.bars[n]);
    const laneGap = (bar) => (this.route && this.isOnRoute(bar) ? -1 : Math.abs(bar.lane + 0.5 - depth * row.lanes));
    const byLane = (a, b) => Math.max(0, distance(a)) - Math.max(0, distance(b)) || laneGap(a) - laneGap(b);
    const [bar] = near.sort(row.lanes > 1 ? byLane : (a, b) => distance(a) - distance(b));
    return bar && distance(bar) <= reach ? bar : null;
  }
}
