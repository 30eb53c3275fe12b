// Puts the chart into the report, with the panel of the order that is followed.
"use strict";

const HELP = "Drag to move, Ctrl + wheel or pinch to zoom, and click a bar to follow its order. "
  + "Keys: arrows go from bar to bar, Enter follows, Esc lets go, + and − zoom.";

const plant = new Plant(JSON.parse(byId("plan-data").textContent));
const panel = new ChartPanel(byId("gantt"), plant, { help: HELP, onPick: showOrder });
const { view, gantt } = panel;
byId("gantt").append(byId("order"));

function showOrder(order) {
  byId("order").hidden = !order;
  byId("route-only").checked = view.routeOnly;
  if (!order) return;
  byId("order-name").replaceChildren(order.name, " ", statusBadge(order));
  byId("order-facts").replaceChildren(...orderPanel(view));
}

byId("route-only").addEventListener("change", ({ target }) => panel.change({ routeOnly: target.checked }));
byId("unfollow").addEventListener("click", () => {
  panel.pick(null);
  byId("find").focus();
});
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link) return;
  if (panel.followAddress(link.hash)) {
    event.preventDefault();
    gantt.frame.focus({ preventScroll: true });
  } else if (link.hash.startsWith("#why-") && !byId(link.hash.slice(1)).offsetParent) {
    fold(byId(link.hash.slice(1)).closest(".long"), false);
  }
});
addEventListener("hashchange", () => panel.followAddress(location.hash));
addEventListener("beforeprint", () => panel.paintForPaper());
addEventListener("afterprint", () => byId("sheets").replaceChildren());
panel.followAddress(location.hash);
