// Draws a view on a canvas. Only what is in sight is drawn, so the size of the plan hardly matters.
"use strict";

const AXIS = 30;
const LINE = 24;
const INSET = 4;
const BAR_HEIGHT = LINE - 2 * INSET - 1;
const NARROW = 5; // pixels in which a texture cannot be seen, and only costs time
const TICK_GAP = 72;

const rowLabel = (row) => (row.isStep ? `${row.name} (no machine)` : row.name);

class Painter {
  constructor(canvas, view) {
    this.canvas = canvas;
    this.view = view;
    this.pen = canvas.getContext("2d", { alpha: false });
    this.cleanFill = Object.fromEntries(Object.entries(CLEAN_COLOURS).map(([kind, colour]) => [kind, hatch(this.pen, colour)]));
    this.dashes = dashes(this.pen);
    this.textWidths = new Map();
    this.fadedAlpha = 0.3;
  }

  resize(width, height, sharpness) {
    Object.assign(this, { width, height, sharpness });
    this.canvas.width = Math.round(width * sharpness);
    this.canvas.height = Math.round(height * sharpness);
    this.font = null;
    this.setFont(`12px ${FONT}`);
    const { machines, workers } = this.view.plant;
    const widest = (this.view.byWorker ? workers : machines).reduce((most, row) => Math.max(most, this.pen.measureText(rowLabel(row)).width), 72);
    this.left = Math.round(Math.min(widest + 22, 0.3 * width, 220));
  }

  get scale() {
    return Math.max(1, this.width - this.left) / this.view.span;
  }

  x(minute) {
    return this.left + (minute - this.view.from) * this.scale;
  }

  minuteAt(x) {
    return this.view.from + (x - this.left) / this.scale;
  }

  /** Draws `lines`, scrolled down by so many pixels. An `overlay` gets each row in sight with its top, and draws over the bars. */
  paint(lines, scrolled = 0) {
    const { pen, view } = this;
    pen.setTransform(this.sharpness, 0, 0, this.sharpness, 0, 0);
    pen.textBaseline = "middle";
    this.fill("#fff", 0, 0, this.width, this.height);
    const top = (number) => AXIS + number * LINE - scrolled;
    const shown = lines.map((line, n) => [line, top(n)]).filter(([, y]) => y > AXIS - LINE && y < this.height);
    const rows = shown.filter(([line]) => line.bars);
    const ticks = view.plant.clock.ticks(view.from, view.to, TICK_GAP / this.scale);

    for (const [row, y] of rows) {
      this.shade(row.unstaffed, SHADE.unstaffed, y);
      this.shade(row.closed, SHADE.closed, y);
      this.shade(row.blocked ?? [], SHADE.blocked, y + LINE / 2 - 3, 5);
      this.fill(INK.rule, 0, y + LINE - 1, this.width, 1);
    }
    for (const { minute, major } of ticks) this.fill(major ? INK.grid : INK.rule, Math.round(this.x(minute)), AXIS, 1, this.height);
    this.setFont(`11px ${FONT}`);
    for (const [row, y] of rows) {
      if (row.room) drawRoom(this, row, y);
      drawHolds(this, row, y);
      this.bars(row, y + INSET);
    }
    for (const [line, y] of shown) if (!line.bars) this.fill(INK.band, 0, y, this.width, LINE);
    this.past();
    this.overlay?.(rows);
    if (view.route && !view.byWorker) this.links(new Map(lines.map((line, n) => [line, top(n) + LINE / 2])));
    for (const [line, y] of shown) this.name(line, y);
    this.axis(ticks);
    this.mark("now", view.plant.now, INK.now, [], AXIS - 16);
    if (view.order) this.dates(view.order);
    if (view.cursor?.kind === "maintenance") {
      this.mark("earliest start", view.cursor.earliest, MAINTENANCE_COLOUR, [5, 3], AXIS);
      this.mark("latest end", view.cursor.latest, MAINTENANCE_COLOUR, [5, 3], AXIS + 17);
    }
  }

  /** What lies before a replan's "now" is veiled. */
  past() {
    const { from, plant } = this.view;
    if (plant.now === null || plant.now <= from) return;
    const [x, width] = this.extent(from, plant.now);
    this.fill(SHADE.past, x, AXIS, width, this.height);
  }

  /** Setting a font is slow, even to the same. */
  setFont(font) {
    if (font !== this.font) this.font = this.pen.font = font;
  }

  fill(style, x, y, width, height) {
    this.pen.fillStyle = style;
    this.pen.fillRect(x, y, width, height);
  }

  /** The left edge and width of a stretch of time, cut to the canvas and never too thin to see. */
  extent(start, end) {
    const x = Math.max(this.left - 3, this.x(start));
    return [x, Math.max(1, Math.min(this.width + 3, this.x(end)) - x)];
  }

  shade(spans, colour, y, height = LINE) {
    for (let n = firstEndingFrom(spans, this.view.from, (span) => span[1]); spans[n]?.[0] < this.view.to; n++) {
      const [x, width] = this.extent(...spans[n]);
      this.fill(colour, x, y, width, height);
    }
  }

  /** In a row with lanes, a bar that is picked out gets the full height, on top of the others. */
  bars(row, y) {
    const { view } = this;
    const lane = BAR_HEIGHT / row.lanes;
    const onTop = [];
    for (let n = firstEndingFrom(row.bars, view.from); row.bars[n]?.start <= view.to; n++) {
      const bar = row.bars[n];
      if (bar.end < view.from) continue;
      if (bar.kind === "expiry") this.expiry(bar, y);
      else if (row.lanes === 1) this.bar(bar, y);
      else if (bar === view.cursor || (view.route && view.isOnRoute(bar))) onTop.push(bar);
      else this.bar(bar, y + bar.lane * lane, lane > 2 ? lane - 0.5 : lane);
    }
    for (const bar of onTop) this.bar(bar, y);
  }

  bar(bar, y, height = BAR_HEIGHT) {
    const { pen, view } = this;
    const { step, kind } = bar;
    const isRun = kind === "run";
    const faded = view.isFaded(bar);
    const outlined = bar === view.cursor || (isRun && !faded && (view.route || view.family));
    pen.globalAlpha = faded && bar !== view.cursor ? this.fadedAlpha : 1;
    let widest = [0, 0];
    bar.pieces.forEach(([start, end], n) => {
      if (n && height === BAR_HEIGHT) this.pause(bar.pieces[n - 1][1], start, y + height / 2);
      const [x, full] = this.extent(start, end);
      const width = full > 3 ? full - 0.75 : full;
      if (isRun) this.run(view.plant.hasFamilies ? step.family : step.order, x, y, width, height);
      else if (kind === "maintenance") this.fill(MAINTENANCE_COLOUR, x, y, width, height);
      else this.fill((width > NARROW ? this.cleanFill : NARROW_CLEAN_COLOURS)[kind], x, y + 3, width, height - 6);
      if (outlined) {
        Object.assign(pen, { strokeStyle: INK.text, lineWidth: bar === view.cursor ? 2 : 1 });
        pen.strokeRect(x, y, width, height);
      }
      if (width > widest[1]) widest = [x, width];
    });
    const late = isRun ? bar.steps.some((own) => isLate(own.order)) : (bar.whole ?? bar).end > bar.latest;
    if (late && height === BAR_HEIGHT) this.lateMark(this.x(bar.end), y, widest[1]);
    if (height === BAR_HEIGHT && (bar.signs.length || widest[1] > 24)) {
      const [left, right] = drawSigns(pen, bar, Math.max(widest[0], this.left), widest[0] + widest[1], y + height / 2);
      if (right - left > 24) this.label(bar, left, right, y + height / 2 + 0.5);
    }
    pen.globalAlpha = 1;
  }

  expiry(bar, y) {
    const [shape, colour] = expiryShape(Boolean(bar.unused));
    drawShape(this.pen, shape, this.x(bar.start), y + BAR_HEIGHT / 2, bar === this.view.cursor ? INK.text : colour);
  }

  /** A plan with no families, such as a job shop, passes the order in place of one. */
  run(family, x, y, width, height) {
    this.fill(familyColour(family), x, y, width, height);
    if (height < BAR_HEIGHT) return;
    if (familyBands(family) & 1) this.fill("#fff", x, y + height - 3, width, 1.5);
    if (familyBands(family) & 2) this.fill("#fff", x, y + 1.5, width, 1.5);
  }

  pause(start, end, y) {
    const [x, width] = this.extent(start, end);
    this.fill(this.dashes, x, Math.round(y) - 1, width, 1.25);
  }

  lateMark(x, y, width) {
    const { pen } = this;
    const size = Math.max(4, Math.min(8, width));
    pen.fillStyle = INK.late;
    pen.beginPath();
    pen.moveTo(x - size, y - 2);
    pen.lineTo(x, y - 2);
    pen.lineTo(x, y - 2 + size);
    pen.fill();
  }

  /** The longest text that fits. Half an id would be another id, so none is cut. */
  label({ kind, step, steps, name }, left, right, y) {
    let choices = kind === "maintenance" ? [name] : [];
    if (kind === "run") {
      const more = this.view.byWorker ? step.machine.name : step.family.name;
      const orders = steps.map((own) => own.order.name).join(" + ");
      choices = [more ? `${orders} · ${more}` : orders, orders, ...(steps.length > 1 ? [`${steps.length} lots`] : [])];
    }
    const text = choices.find((choice) => {
      if (!this.textWidths.has(choice)) this.textWidths.set(choice, this.pen.measureText(choice).width);
      return left + 3 + this.textWidths.get(choice) < right - 1;
    });
    this.pen.fillStyle = kind === "run" ? INK.text : "#fff";
    if (text) this.pen.fillText(text, left + 3, y);
  }

  stroke(strokeStyle, lineWidth, dashes, trace) {
    const pen = Object.assign(this.pen, { strokeStyle, lineWidth });
    pen.setLineDash(dashes);
    pen.beginPath();
    trace();
    pen.stroke();
    pen.setLineDash([]);
  }

  /** The followed order's links are solid lines, and its lags dashed ones. */
  links(middleOf) {
    const curve = (earlier, from, step, to) => {
      if (!middleOf.has(earlier.machine) || !middleOf.has(step.machine)) return;
      const [x0, y0] = [this.x(earlier.run[from]), middleOf.get(earlier.machine)];
      const [x1, y1] = [this.x(step.run[to]), middleOf.get(step.machine)];
      const bend = (x1 - x0) / 2;
      this.pen.moveTo(x0, y0);
      this.pen.bezierCurveTo(x0 + bend, y0, x1 - bend, y1, x1, y1);
    };
    this.stroke(INK.text, 1, [], () => {
      for (const step of this.view.route) for (const earlier of step.after) curve(earlier, "end", step, "start");
    });
    this.stroke(INK.text, 1, [4, 3], () => {
      for (const step of this.view.route) for (const { other, from, to } of step.lags) curve(other, from, step, to);
    });
  }

  name(line, y) {
    const { pen } = this;
    this.fill(line.bars ? "#fff" : INK.band, 0, y, this.left, LINE);
    this.setFont(`${line.bars ? 400 : 600} 12px ${FONT}`);
    let text = line.heading ?? rowLabel(line);
    if (line.bars) {
      this.fill(INK.grid, this.left - 1, y, 1, LINE);
      text = text.slice(0, 60);
      while (text.length > 1 && pen.measureText(text).width > this.left - 16) text = text.slice(0, -2) + "…";
    }
    pen.fillStyle = INK.text;
    pen.fillText(text, line.bars ? 12 : 6, y + LINE / 2);
  }

  axis(ticks) {
    const { pen, view } = this;
    this.fill("#fff", 0, 0, this.width, AXIS);
    this.fill(INK.grid, 0, AXIS - 1, this.width, 1);
    for (const { minute, major, label } of ticks) {
      const x = Math.round(this.x(minute));
      this.fill(INK.grid, x, 8, 1, AXIS - 8);
      this.setFont(`${major ? 600 : 400} 11px ${FONT}`);
      pen.fillStyle = major ? INK.text : INK.muted;
      if (x + 4 + pen.measureText(label).width < this.width) pen.fillText(label, x + 4, AXIS / 2 + 1);
    }
    // Hours alone would not say which day it is.
    if (!ticks[0]?.major) {
      this.setFont(`600 11px ${FONT}`);
      pen.fillStyle = INK.text;
      pen.fillText(view.plant.clock.day(Math.floor(view.from)), 6, AXIS / 2 + 1, this.left - 10);
    }
  }

  dates(order) {
    this.mark("due", order.due, INK.late, [5, 3], AXIS);
    this.mark("deadline", order.deadline, INK.late, [5, 3], AXIS + 17);
  }

  mark(text, minute, colour, dashes, y) {
    const { pen, view } = this;
    if (minute === null || minute < view.from || minute > view.to) return;
    const x = this.x(minute);
    this.stroke(colour, 1.5, dashes, () => {
      pen.moveTo(x, AXIS);
      pen.lineTo(x, this.height);
    });
    this.setFont(`600 11px ${FONT}`);
    const width = pen.measureText(text).width + 10;
    const left = Math.min(x, this.width - width);
    this.fill(colour, left, y, width, 16);
    pen.fillStyle = "#fff";
    pen.fillText(text, left + 5, y + 8.5);
  }
}
