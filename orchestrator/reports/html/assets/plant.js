// The data that chart.py writes, as objects: orders, their steps, and a row of bars for each machine and worker.
"use strict";

class Plant {
  constructor(data) {
    this.since = data.since;
    this.until = data.until;
    this.span = data.until - data.since;
    this.now = data.now;
    this.clock = clockOf(data);
    this.families = data.families.map((name, number) => ({ name, number }));
    this.hasFamilies = data.families.some(Boolean);
    this.machines = data.machines.map(([name, department, closed, unstaffed]) => (
      { name, department, closed: data.calendars[closed], unstaffed: data.calendars[unstaffed], bars: [] }
    ));
    for (const [number, spans] of data.blocked) this.machines[number].blocked = spans;
    this.workers = data.workers.map(([name, machines, off]) => {
      const departments = new Set(machines.map((number) => this.machines[number].department));
      return { name, departments, closed: data.calendars[off], unstaffed: [], bars: [] };
    });
    this.orders = data.orders.map(([name, product, release, due, deadline, status], number) => (
      { name, number, product, release, due, deadline, status, steps: [], end: 0 }
    ));
    this.steps = data.steps.map((fields) => this.readStep(fields));
    for (const step of this.steps) {
      step.after = step.after.map((number) => this.steps[number]);
      for (const earlier of step.after) earlier.feeds.push(step);
    }
    for (const row of [...this.machines, ...this.workers]) row.bars.sort((a, b) => a.start - b.start || a.end - b.end);
    this.departments = [...new Set(this.machines.map((machine) => machine.department))];
  }

  readStep([name, order, machine, family, clean, cleanParts, runParts, after, tools]) {
    const step = {
      name, after, tools, feeds: [],
      order: this.orders[order], machine: this.machines[machine], family: this.families[family],
    };
    step.clean = cleanParts.length ? this.addWork(step, clean, cleanParts) : null;
    step.run = this.addWork(step, "run", runParts);
    step.order.steps.push(step);
    step.order.end = Math.max(step.order.end, step.run.end);
    return step;
  }

  /** A run or a clean is one bar on its machine, and a bar for each of its workers' stints. */
  addWork(step, kind, parts) {
    const barOn = (row) => ({ step, kind, row, pieces: [], workers: new Set(), minutes: 0 });
    const extend = (bar, start, end) => {
      if (bar.end === start) bar.pieces.at(-1)[1] = end;
      else bar.pieces.push([start, end]);
      if (bar.start === undefined) bar.row.bars.push(bar);
      bar.start ??= start;
      bar.end = end;
      bar.minutes += end - start;
    };
    const whole = barOn(step.machine);
    for (const [start, end, ...numbers] of parts) {
      extend(whole, start, end);
      for (const worker of numbers.map((number) => this.workers[number])) {
        const last = worker.bars.at(-1);
        extend(last?.step === step && last.kind === kind && last.end === start ? last : barOn(worker), start, end);
        whole.workers.add(worker);
      }
    }
    return whole;
  }

  /** The order's steps and all that feed them, by their start. */
  route(order) {
    const steps = new Set(order.steps);
    for (const step of steps) for (const earlier of step.after) steps.add(earlier);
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

/** The index of the first of these sorted, disjoint things that ends at or after the minute. */
function firstEndingFrom(things, minute, endOf = (bar) => bar.end) {
  let [low, high] = [0, things.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (endOf(things[middle]) < minute) low = middle + 1;
    else high = middle;
  }
  return low;
}
