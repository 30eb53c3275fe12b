// Wires the report's controls to its chart.
"use strict";

const PRINT_WIDTH = 1030;
const LINES_A_PAGE = 22;

const plant = new Plant(JSON.parse(byId("plan-data").textContent));
const view = new View(plant);
const gantt = new Gantt(view, pick);

/** Marks an order and leaves the chart where it is. */
function pick(order) {
  view.follow(order);
  byId("order").hidden = !order;
  byId("find").value = order?.name ?? "";
  if (order) {
    byId("order-name").replaceChildren(order.name, " ", statusBadge(order));
    byId("order-facts").replaceChildren(...orderPanel(view));
  }
  if (view.routeOnly) {
    view.routeOnly = Boolean(order);
    if (!order) view.showOpenWork();
    gantt.rearrange();
  }
  byId("route-only").checked = view.routeOnly;
  listFamilies();
  gantt.redraw();
}

/** Shows an order's whole way through the plant, and nothing else. */
function follow(order) {
  view.department = null;
  byId("department").value = "";
  view.routeOnly = true;
  pick(order);
  view.fitRoute();
  byId("gantt").scrollIntoView();
}

function followAddress(hash) {
  const name = new URLSearchParams(hash.slice(1)).get("order");
  const order = plant.orders.find((other) => other.name === name);
  if (order) follow(order);
  return Boolean(order);
}

function listFamilies() {
  const present = new Set(view.lines.flatMap((line) => line.bars?.map((bar) => bar.step?.family) ?? []));
  const families = plant.families.filter((family) => plant.hasFamilies && present.has(family));
  if (!present.has(view.family)) view.family = null;
  byId("families").replaceChildren(...families.map((family) => {
    const sample = swatch(`bands-${familyBands(family)}`, familyColour(family));
    const button = element("button", { "aria-pressed": family === view.family }, sample, family.name || "no family");
    button.addEventListener("click", () => {
      view.family = family === view.family ? null : family;
      for (const other of button.parentElement.children) other.setAttribute("aria-pressed", other === button && Boolean(view.family));
      gantt.redraw();
    });
    return button;
  }));
}

/** Paper cannot scroll, so the rows are drawn again, a page at a time, for the period on the screen. */
function paintForPaper() {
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

function onChange(id, change) {
  byId(id).addEventListener("change", ({ target }) => {
    change(target);
    gantt.rearrange();
    listFamilies();
  });
}

onChange("rows", (input) => (view.byWorker = input.value === "worker"));
onChange("department", (select) => (view.department = plant.departments[select.value] ?? null));
onChange("route-only", (box) => (view.routeOnly = box.checked));
byId("zoom-in").addEventListener("click", () => gantt.zoom(ZOOM_STEP));
byId("zoom-out").addEventListener("click", () => gantt.zoom(1 / ZOOM_STEP));
for (const button of document.querySelectorAll("[data-span]")) {
  button.addEventListener("click", () => gantt.show(view.from, Number(button.dataset.span)));
}
byId("open-work")?.addEventListener("click", () => {
  view.showOpenWork();
  gantt.redraw();
});
byId("unfollow").addEventListener("click", () => {
  pick(null);
  byId("find").focus();
});
connectSearch(plant, follow);
byId("find").addEventListener("input", ({ target }) => target.value || pick(null));
listFamilies();
byId("legend").replaceChildren(...legendOf(plant));

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link) return;
  if (followAddress(link.hash)) {
    event.preventDefault();
    gantt.frame.focus({ preventScroll: true });
  } else if (link.hash.startsWith("#why-") && !byId(link.hash.slice(1)).offsetParent) {
    fold(byId(link.hash.slice(1)).closest(".long"), false);
  }
});
addEventListener("hashchange", () => followAddress(location.hash));
addEventListener("beforeprint", paintForPaper);
addEventListener("afterprint", () => byId("sheets").replaceChildren());
followAddress(location.hash);
