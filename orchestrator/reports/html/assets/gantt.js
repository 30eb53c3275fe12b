// The chart on the screen: its size, its tooltip, and the pointer and keys that move it.
"use strict";

const ZOOM_STEP = 1.6;

class Gantt {
  constructor(view, onPick) {
    Object.assign(this, { view, onPick, frame: byId("chart"), tip: byId("tip"), slider: byId("pan") });
    this.canvas = this.frame.querySelector("canvas");
    this.painter = new Painter(this.canvas, view);
    this.pointers = new Map();
    this.frame.addEventListener("scroll", () => this.redraw());
    this.frame.addEventListener("keydown", (event) => this.key(event));
    this.frame.addEventListener("blur", () => this.point(null));
    this.canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.canvas.addEventListener("pointerdown", (event) => this.press(event));
    this.canvas.addEventListener("pointermove", (event) => this.move(event));
    this.canvas.addEventListener("pointerup", (event) => this.release(event));
    this.canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    this.canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.point(null));
    this.slider.addEventListener("input", () => this.show(view.plant.since + this.slider.value * (view.plant.span - view.span), view.span));
    new ResizeObserver(() => this.layOut()).observe(this.frame);
    this.layOut();
  }

  /** The canvas is as large as its frame and sticks to it; the box behind it is as tall as all rows, and scrolls. */
  layOut() {
    this.canvas.parentElement.style.height = `${AXIS + Math.max(2, this.view.lines.length) * LINE}px`;
    const { clientWidth, clientHeight } = this.frame;
    if (!clientWidth) return;
    this.painter.resize(clientWidth, clientHeight, devicePixelRatio);
    this.canvas.style.height = `${clientHeight}px`;
    this.draw();
  }

  rearrange() {
    this.view.arrange();
    this.frame.scrollTop = 0;
    this.layOut();
  }

  redraw() {
    this.pending ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { view } = this;
    const { clock, since, span } = view.plant;
    this.pending = 0;
    if (!this.frame.isConnected) return;
    this.painter.paint(view.lines, this.frame.scrollTop);
    this.slider.disabled = view.span >= span;
    this.slider.value = (view.from - since) / (span - view.span || 1);
    this.slider.style.setProperty("--thumb", `${(100 * view.span) / span}%`);
    byId("period").textContent = `${clock.text(Math.round(view.from))} to ${clock.text(Math.round(view.to))}`;
    this.placeTip();
  }

  show(from, span) {
    this.view.show(from, span);
    this.redraw();
  }

  zoom(factor, x) {
    const { view } = this;
    const minute = x === undefined ? view.cursor?.start : this.painter.minuteAt(x);
    view.zoom(factor, minute === undefined ? 0.5 : Math.max(0, Math.min(1, (minute - view.from) / view.span)));
    this.redraw();
  }

  pan(pixels) {
    this.show(this.view.from + pixels / this.painter.scale, this.view.span);
  }

  wheel(event) {
    const unit = event.deltaMode ? LINE : 1;
    if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(-Math.max(-50, Math.min(50, event.deltaY * unit)) / 120), event.offsetX);
    else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan((event.deltaX || event.deltaY) * unit);
    else return;
    event.preventDefault();
  }

  press(event) {
    if (event.button) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.travelled = this.pointers.size ? Infinity : 0;
    this.pointers.set(event.pointerId, { x: event.offsetX, y: event.offsetY });
  }

  move(event) {
    const [last, x, y] = [this.pointers.get(event.pointerId), event.offsetX, event.offsetY];
    if (!last) return this.point(this.barAt(x, y), x);
    const other = [...this.pointers.values()].find((pointer) => pointer !== last);
    this.travelled += Math.abs(x - last.x) + Math.abs(y - last.y);
    if (other) this.zoom((Math.abs(x - other.x) + 20) / (Math.abs(last.x - other.x) + 20), other.x);
    else this.pan(last.x - x);
    if (event.pointerType === "mouse") this.frame.scrollTop += last.y - y;
    Object.assign(last, { x, y });
    this.point(null);
  }

  release(event) {
    if (!this.pointers.delete(event.pointerId) || this.travelled > 5) return;
    const bar = this.barAt(event.offsetX, event.offsetY);
    this.pickFrom(bar);
    this.point(bar, event.offsetX);
  }

  /** Follows a bar's order. In a load, each time takes the next one. */
  pickFrom(bar) {
    const orders = [...new Set(bar?.steps.map((step) => step.order))];
    if (orders.length) this.onPick(orders[(orders.indexOf(this.view.order) + 1) % orders.length]);
  }

  barAt(x, y) {
    if (x < this.painter.left || y < AXIS) return null;
    const line = (y - AXIS + this.frame.scrollTop) / LINE;
    const row = this.view.lines[Math.floor(line)];
    const reach = row === this.view.plant.expiry ? 7 : 3;
    return this.view.barNear(row, this.painter.minuteAt(x), reach / this.painter.scale, ((line % 1) * LINE - INSET) / BAR_HEIGHT);
  }

  key(event) {
    const { view } = this;
    const sideways = (by) => (event.shiftKey ? this.show(view.from + (by * view.span) / 4, view.span) : this.walk(by, 0));
    const action = {
      ArrowLeft: () => sideways(-1),
      ArrowRight: () => sideways(1),
      ArrowUp: () => this.walk(0, -1),
      ArrowDown: () => this.walk(0, 1),
      "+": () => this.zoom(ZOOM_STEP),
      "=": () => this.zoom(ZOOM_STEP),
      "-": () => this.zoom(1 / ZOOM_STEP),
      0: () => this.show(0, Infinity),
      Enter: () => this.pickFrom(view.cursor),
      Escape: () => this.onPick(null),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  /** Moves the cursor along its row or to the next row that has work, and brings it into sight. */
  walk(along, down) {
    const { view, frame } = this;
    const { cursor } = view;
    const rows = view.lines.filter((line) => line.bars?.length);
    let bar;
    if (!cursor) bar = view.barNear(rows.find((row) => view.lines.indexOf(row) * LINE >= frame.scrollTop), view.from);
    else if (along) bar = cursor.row.bars[cursor.row.bars.indexOf(cursor) + along];
    else bar = view.barNear(rows[rows.indexOf(cursor.row) + down], (cursor.start + cursor.end) / 2);
    if (!bar) return;
    this.reveal(bar.row, bar.start);
    this.point(bar);
  }

  /** Brings a minute of a row into sight. */
  reveal(row, minute) {
    const { view, frame } = this;
    if (minute < view.from || minute > view.to - view.span / 20) this.show(minute - view.span / 3, view.span);
    const top = view.lines.indexOf(row) * LINE;
    frame.scrollTop = Math.max(top + AXIS + 3 * LINE - frame.clientHeight, Math.min(frame.scrollTop, top - LINE));
  }

  point(bar, x) {
    if (!bar && !this.view.cursor) return;
    if (bar && bar !== this.view.cursor) this.tip.replaceChildren(...describeBar(bar, this.view.plant.clock));
    this.view.cursor = bar;
    this.tipX = x;
    this.canvas.classList.toggle("on-bar", Boolean(bar));
    this.redraw();
  }

  placeTip() {
    const { cursor } = this.view;
    this.placeTipAt(cursor?.row, this.tipX ?? this.painter.x(cursor?.start));
  }

  placeTipAt(row, x) {
    const { tip, painter, view } = this;
    const y = row ? AXIS + view.lines.indexOf(row) * LINE - this.frame.scrollTop : -1;
    tip.hidden = y < AXIS - LINE || y > painter.height;
    if (tip.hidden) return;
    const fitsBelow = this.frame.getBoundingClientRect().top + y + LINE + tip.offsetHeight + 8 < innerHeight;
    tip.style.left = `${Math.max(0, Math.min(x + 12, painter.width - tip.offsetWidth))}px`;
    tip.style.top = `${fitsBelow ? y + LINE + 4 : y - tip.offsetHeight - 4}px`;
  }
}
