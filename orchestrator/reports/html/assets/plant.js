// The data that chart.py writes, as objects: orders, their steps, and a row of bars for each machine and worker.
"use strict";

class Plant {
  constructor(data) {
    this.since = data.since;
    this.until = data.until;
    this.workEnds = data.workEnds;
    this.span = data.until - data.since;
    this.now = data.now;
    this.clock = clockOf(data);
    this.families = data.families.map((name, number) => ({ name, number }));
    this.hasFamilies = data.families.some(Boolean);
    const rooms = new Map();
    this.machines = data.machines.map(([name, department, closed, unstaffed, room, isStep]) => {
      const row = newRow(name, { department, isStep, closed: data.calendars[closed], unstaffed: data.calendars[unstaffed] });
      if (room !== null && !rooms.has(room)) rooms.set(room, { name: room, machines: [] });
      row.room = rooms.get(room);
      row.room?.machines.push(row);
      return row;
    });
    for (const [number, spans] of data.blocked) this.machines[number].blocked = spans;
    this.workers = data.workers.map(([name, machines, off]) => {
      const departments = new Set(machines.map((number) => this.machines[number].department));
      return newRow(name, { departments, closed: data.calendars[off] });
    });
    this.orders = data.orders.map(([name, product, release, due, deadline, status], number) => (
      { name, number, product, release, due, deadline, status, steps: [], end: 0 }
    ));
    this.steps = data.steps.map((fields) => this.readStep(fields));
    for (const step of this.steps) {
      step.after = step.after.map((number) => this.steps[number]);
      for (const earlier of step.after) earlier.feeds.push(step);
      if (step.leader !== null) this.joinLoad(step, this.steps[step.leader]);
      step.order.end = Math.max(step.order.end, step.run.end);
    }
    this.readMarks(data.marks);
    this.readUpkeep(data.upkeep);
    this.readHolds(data.holds);
    this.expiry = newRow("Expiry");
    this.expiry.bars = data.expiry.map(([name, start, quantity, unused]) => (
      { kind: "expiry", row: this.expiry, steps: [], name, start, end: start, quantity, unused }
    ));
    for (const row of [...this.machines, ...this.workers, this.expiry]) {
      putInOrder(row.bars);
      putInOrder(row.holds);
      if (row.isStep) giveLanes(row);
    }
    this.departments = [...new Set(this.machines.map((machine) => machine.department))];
  }

  readStep([name, order, machine, family, clean, cleanParts, runParts, after, tools, recleanParts = [], leader = null]) {
    const step = {
      name, after, tools, leader, feeds: [], lags: [], tied: [], facts: [], holds: [],
      order: this.orders[order], machine: this.machines[machine], family: this.families[family],
    };
    const load = { step, steps: [step] };
    step.clean = cleanParts.length ? this.addWork(step.machine, clean, cleanParts, load) : null;
    step.reclean = recleanParts.length ? this.addWork(step.machine, "reclean", recleanParts, load) : null;
    if (leader === null) step.run = this.addWork(step.machine, "run", runParts, load);
    step.order.steps.push(step);
    return step;
  }

  /** The steps of a load share their bars. */
  joinLoad(step, leader) {
    Object.assign(step, { clean: leader.clean, reclean: leader.reclean, run: leader.run });
    leader.run.steps.push(step);
  }

  readMarks(marked) {
    for (const [number, { marks = [], facts = [], lags = [], tied = [] }] of marked) {
      const step = this.steps[number];
      step.facts = facts;
      step.lags = lags.map(([other, from, to]) => ({ other: this.steps[other], from, to }));
      step.tied = tied.map((other) => this.steps[other]);
      for (const sign of marks.map((name) => SIGNS[name])) {
        const bar = sign.on === "run" ? step.run : step.clean;
        if (bar && !bar.signs.includes(sign)) bar.signs.push(sign);
      }
    }
  }

  readUpkeep(upkeep) {
    for (const [machine, parts, task] of upkeep) {
      const [name, earliest, latest] = task ?? [""];
      const fields = { step: null, steps: [], holds: [], name, earliest, latest };
      this.addWork(this.machines[machine], task ? "maintenance" : "closing", parts, fields);
    }
  }

  readHolds(holds) {
    for (const [machine, step, kind, start, end, limit] of holds) {
      const [row, hold] = [this.machines[machine], { kind, start, end, limit }];
      if (kind === "dirty" || kind === "clean" || start + limit < end) row.holds.push(hold);
      (this.steps[step] ?? row.bars.find((bar) => bar.kind === "closing"))?.holds.push(hold);
    }
  }

  /** A run, a clean or a maintenance is one bar on its machine, and a bar for each of its workers' stints. */
  addWork(machine, kind, parts, fields) {
    const barOn = (row, whole) => ({ ...fields, kind, row, whole, pieces: [], signs: [], workers: new Set(), minutes: 0 });
    const extend = (bar, start, end) => {
      if (bar.end === start) bar.pieces.at(-1)[1] = end;
      else bar.pieces.push([start, end]);
      if (bar.start === undefined) bar.row.bars.push(bar);
      bar.start ??= start;
      bar.end = end;
      bar.minutes += end - start;
    };
    const whole = barOn(machine, null);
    for (const [start, end, ...numbers] of parts) {
      extend(whole, start, end);
      for (const worker of numbers.map((number) => this.workers[number])) {
        const last = worker.bars.at(-1);
        extend(last?.whole === whole && last.end === start ? last : barOn(worker, whole), start, end);
        whole.workers.add(worker);
      }
    }
    return whole;
  }

  /** The order's steps and all that feed them, by their start. */
  route(order) {
    const steps = new Set(order.steps);
    for (const step of steps) for (const earlier of [...step.after, ...step.lags.map((lag) => lag.other)]) steps.add(earlier);
    return new Set([...steps].sort((a, b) => a.run.start - b.run.start || a.run.end - b.run.end));
  }

  /** Orders whose id or product holds the text: the exact id first, then ids that start with it. */
  find(text) {
    const wanted = text.trim().toLowerCase();
    const rank = ({ name, product }) => {
      const id = name.toLowerCase();
      return [name === text, id === wanted, id.startsWith(wanted), id.includes(wanted), product.toLowerCase().includes(wanted)]
        .indexOf(true);
    };
    const ranked = wanted ? this.orders.map((order) => [rank(order), order]) : [];
    return ranked.filter(([place]) => place >= 0).sort(([a], [b]) => a - b).map(([, order]) => order);
  }
}

const newRow = (name, fields) => ({ name, closed: [], unstaffed: [], bars: [], holds: [], lanes: 1, ...fields });
const isLate = (order) => order.status === "late" || order.status === "missed deadline";

/** Sorts things by their start. As they may overlap, each gets a `reach`: the latest end up to it. */
function putInOrder(things) {
  things.sort((a, b) => a.start - b.start || a.end - b.end);
  things.forEach((thing, n) => (thing.reach = Math.max(thing.end, things[n - 1]?.reach ?? thing.end)));
}

/** Any number of a step with no machine go on at once, so its row has a thin lane for each. */
function giveLanes(row) {
  const ends = [];
  for (const bar of row.bars) {
    const free = ends.findIndex((end) => end <= bar.start);
    bar.lane = free < 0 ? ends.length : free;
    ends[bar.lane] = bar.end;
  }
  row.lanes = Math.max(1, ends.length);
}

/** The index of the first of these sorted things that ends at or after the minute. */
function firstEndingFrom(things, minute, endOf = (bar) => bar.reach) {
  let [low, high] = [0, things.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (endOf(things[middle]) < minute) low = middle + 1;
    else high = middle;
  }
  return low;
}
