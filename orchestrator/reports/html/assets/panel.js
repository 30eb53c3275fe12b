// The Gantt chart with its controls and its legend. The report and the planning board each have one.
"use strict";

const PRINT_WIDTH = 1030;
const LINES_A_PAGE = 22;

class ChartPanel {
  /** Fills `root`. `onPick` hears of each order that is followed, and of null. `Chart` is Gantt, or a subclass. */
  constructor(root, plant, { help, onPick, Chart = Gantt }) {
    Object.assign(this, { root, onPick, view: new View(plant) });
    root.append(...panelElements(help));
    root.panel = this;
    this.gantt = new Chart(this.view, (order) => this.pick(order));
    this.connect();
    this.describePlant();
  }

  /** Shows a changed plan, at the same place and with the same order followed. */
  setPlant(plant) {
    const { view } = this;
    const order = plant.orders.find((other) => other.name === view.order?.name) ?? null;
    const family = plant.families.find((other) => other.name === view.family?.name) ?? null;
    view.plant = plant;
    view.follow(order);
    view.family = family;
    view.routeOnly &&= Boolean(order);
    view.show(view.from, view.span);
    view.arrange();
    this.describePlant();
    this.gantt.layOut();
  }

  /** Marks an order and leaves the chart where it is. */
  pick(order) {
    const { view, gantt } = this;
    view.follow(order);
    byId("find").value = order?.name ?? "";
    if (view.routeOnly) {
      view.routeOnly = Boolean(order);
      if (!order) view.showOpenWork();
      gantt.rearrange();
    }
    this.listFamilies();
    this.onPick(order);
    gantt.redraw();
  }

  /** Shows an order's whole way through the plant, and nothing else. */
  follow(order) {
    this.view.department = null;
    byId("department").value = "";
    this.view.routeOnly = true;
    this.pick(order);
    this.view.fitRoute();
    this.root.scrollIntoView();
  }

  /** Follows the order in an address like `#order=ID`, and says whether there is one. */
  followAddress(hash) {
    const name = new URLSearchParams(hash.slice(1)).get("order");
    const order = this.view.plant.orders.find((other) => other.name === name);
    if (order) this.follow(order);
    return Boolean(order);
  }

  /** Changes what the view shows. */
  change(settings) {
    Object.assign(this.view, settings);
    this.gantt.rearrange();
    this.listFamilies();
  }

  connect() {
    const { view, gantt } = this;
    byId("rows").addEventListener("change", ({ target }) => this.change({ byWorker: target.value === "worker" }));
    byId("department").addEventListener("change", ({ target }) => this.change({ department: view.plant.departments[target.value] ?? null }));
    byId("zoom-in").addEventListener("click", () => gantt.zoom(ZOOM_STEP));
    byId("zoom-out").addEventListener("click", () => gantt.zoom(1 / ZOOM_STEP));
    for (const button of this.root.querySelectorAll("[data-span]")) {
      button.addEventListener("click", () => gantt.show(view.from, Number(button.dataset.span)));
    }
    byId("open-work").addEventListener("click", () => {
      view.showOpenWork();
      gantt.redraw();
    });
    connectSearch(view, (order) => this.follow(order));
    byId("find").addEventListener("input", ({ target }) => target.value || this.pick(null));
  }

  describePlant() {
    const { plant, department } = this.view;
    const choice = (value, name) => element("option", name === department ? { value, selected: "" } : { value }, name);
    byId("department").replaceChildren(choice("", "All departments"), ...plant.departments.map((name, n) => choice(n, name)));
    byId("department").hidden = plant.departments.length < 2;
    byId("rows").hidden = !plant.workers.length;
    byId("open-work").hidden = plant.now === null || plant.now <= plant.since || plant.now >= plant.workEnds;
    for (const button of this.root.querySelectorAll("[data-span]")) {
      button.hidden = Number.isFinite(Number(button.dataset.span)) && button.dataset.span >= plant.span;
    }
    byId("legend").replaceChildren(...legendOf(plant));
    this.listFamilies();
  }

  listFamilies() {
    const { view } = this;
    const present = new Set(view.lines.flatMap((line) => line.bars?.map((bar) => bar.step?.family) ?? []));
    const families = view.plant.families.filter((family) => view.plant.hasFamilies && present.has(family));
    if (!present.has(view.family)) view.family = null;
    byId("families").replaceChildren(...families.map((family) => {
      const sample = swatch(`bands-${familyBands(family)}`, familyColour(family));
      const button = element("button", { "aria-pressed": family === view.family }, sample, family.name || "no family");
      button.addEventListener("click", () => {
        view.family = family === view.family ? null : family;
        for (const other of button.parentElement.children) other.setAttribute("aria-pressed", other === button && Boolean(view.family));
        this.gantt.redraw();
      });
      return button;
    }));
  }

  /** Paper cannot scroll, so the rows are drawn again, a page at a time, for the period on the screen. */
  paintForPaper() {
    const { view } = this;
    const sheets = [];
    view.cursor = null;
    for (let first = 0; first < view.lines.length; ) {
      const lines = view.lines.slice(first, first + LINES_A_PAGE);
      if (first + LINES_A_PAGE < view.lines.length && !lines.at(-1).bars) lines.pop();
      const heading = lines[0].bars && view.lines.slice(0, first).findLast((line) => !line.bars);
      first += lines.length;
      if (heading) lines.unshift(heading);
      const painter = new Painter(element("canvas"), view);
      painter.resize(PRINT_WIDTH, AXIS + lines.length * LINE, 2);
      painter.paint(lines);
      sheets.push(painter.canvas);
    }
    byId("sheets").replaceChildren(...sheets);
  }
}

function panelElements(help) {
  const find = "Find an order or product";
  const radio = (value, label, more) => element("label", {}, element("input", { type: "radio", name: "rows", value, autocomplete: "off", ...more }), label);
  const span = (minutes, label) => element("button", { "data-span": minutes }, label);
  return [
    element("p", { id: "period", class: "note" }),
    element("div", { class: "toolbar only-screen" },
      element("div", { class: "finder" },
        element("input", {
          id: "find", type: "search", placeholder: find, "aria-label": find, role: "combobox",
          "aria-controls": "matches", "aria-expanded": false, autocomplete: "off", spellcheck: false,
        }),
        element("ul", { id: "matches", role: "listbox", "aria-label": "Orders", hidden: "" })),
      element("div", { id: "rows", class: "joined", role: "radiogroup", "aria-label": "Rows" },
        radio("machine", "Machines", { checked: "" }), radio("worker", "Workers")),
      element("select", { id: "department", "aria-label": "Department", autocomplete: "off" }),
      element("div", { class: "joined zoom", role: "group", "aria-label": "Zoom" },
        element("button", { id: "zoom-out", "aria-label": "Zoom out" }, "−"),
        element("button", { id: "zoom-in", "aria-label": "Zoom in" }, "+"),
        span(DAY, "Day"), span(WEEK, "Week"), element("button", { id: "open-work" }, "Open work"), span(Infinity, "Whole plan"))),
    element("div", { class: "stage only-screen" },
      element("div", { id: "chart", tabindex: 0, role: "application", "aria-label": "Gantt chart", "aria-describedby": "chart-help" },
        element("div", {}, element("canvas"))),
      element("div", { id: "tip", role: "status", hidden: "" }),
      element("input", { id: "pan", type: "range", min: 0, max: 1, step: "any", "aria-label": "Move through time" })),
    element("div", { class: "keys" },
      element("div", { id: "families", class: "legend", role: "group", "aria-label": "Pick out a family" }),
      element("div", { id: "legend", class: "legend" }),
      element("p", { id: "chart-help", class: "note only-screen" }, help)),
    element("div", { id: "sheets", class: "only-print" }),
  ];
}
