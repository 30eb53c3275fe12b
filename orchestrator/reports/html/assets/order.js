// An order in words: the search box's matches, and the panel of the order that is followed.
"use strict";

const MOST_MATCHES = 8;

function verdict(order) {
  const promised = order.due ?? order.deadline;
  if (order.status === "finished") {
    return promised !== null && order.end > promised ? `finished ${durationText(order.end - promised)} late` : "finished";
  }
  if (promised === null) return order.status;
  if (order.status === "missed deadline") return `${durationText(order.end - order.deadline)} past its deadline`;
  if (order.status === "late") return `${durationText(order.end - promised)} late`;
  return `${order.status}, ${durationText(Math.min(promised, order.deadline ?? promised) - order.end)} to spare`;
}

const crewText = (work) => [...work.workers].map((worker) => worker.name).join(", ");
const orderLink = (order) => element("a", { href: `#order=${encodeURIComponent(order.name)}` }, order.name);
const statusBadge = (order) => element("span", { class: `badge ${order.status.replaceAll(" ", "-")}` }, verdict(order));

/** Pairs of a name and a value; those with no value are left out. */
function factList(facts) {
  const pairs = facts.filter(([, value]) => value);
  return element("dl", {}, ...pairs.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))));
}

function orderPanel({ order, route, plant: { clock } }) {
  const date = (minute) => (minute === null ? "" : clock.text(minute));
  const fed = new Set(order.steps.flatMap((step) => step.feeds.map((later) => later.order)));
  fed.delete(order);
  const facts = factList([
    ["Product", order.product],
    ["Released", date(order.release)],
    ["Due", date(order.due)],
    ["Deadline", date(order.deadline)],
    ["Finishes", date(order.end)],
    ["Feeds", fed.size && element("span", { class: "links" }, ...[...fed].map(orderLink))],
  ]);
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const steps = [...route].map((step) => row("td", [
    step.name,
    step.order === order ? order.name : orderLink(step.order),
    rowLabel(step.machine),
    date(step.run.start),
    date(step.run.end),
    durationText(step.run.minutes),
    [step.clean, step.reclean].filter(Boolean).map((clean) => `${clean.kind}, ${durationText(clean.minutes)}`).join("; "),
    crewText(step.run),
  ]));
  const head = row("th", ["Step", "Order", "Machine", "Start", "End", "Run", "Clean before", "Crew"]);
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...steps));
  const why = byId(`why-${order.number}`)?.querySelector(".reasons").cloneNode(true);
  return [facts, element("div", { class: "scrolls" }, table), ...(why ? [element("h4", {}, "Why it is late"), why] : [])];
}

/** A combobox: type, choose with the arrows, and press Enter. */
function connectSearch(view, onChoose) {
  const [input, list] = [byId("find"), byId("matches")];
  let [matches, active] = [[], 0];
  const open = (isOpen) => {
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", isOpen);
  };
  const choose = (order) => {
    open(false);
    onChoose(order);
  };
  const show = () => {
    const all = view.plant.find(input.value);
    matches = all.slice(0, MOST_MATCHES);
    active = modulo(active, matches.length || 1);
    list.replaceChildren(...matches.map((order, n) => {
      const attributes = { id: `match-${n}`, role: "option", "aria-selected": n === active };
      const option = element("li", attributes, element("b", {}, order.name), element("span", {}, order.product), statusBadge(order));
      option.addEventListener("click", () => choose(order));
      return option;
    }));
    const more = all.length - matches.length;
    if (more || !all.length) list.append(element("li", { class: "note" }, more ? `and ${more} more` : "No order matches."));
    input.setAttribute("aria-activedescendant", matches.length ? `match-${active}` : "");
    open(Boolean(input.value.trim()));
  };
  input.addEventListener("input", () => {
    active = 0;
    show();
  });
  input.addEventListener("keydown", (event) => {
    if (event.key === "Escape") open(false);
    if (!["ArrowDown", "ArrowUp", "Enter"].includes(event.key)) return;
    event.preventDefault();
    active += { ArrowDown: 1, ArrowUp: -1, Enter: 0 }[event.key];
    show();
    if (event.key === "Enter" && matches.length) choose(matches[active]);
  });
  input.addEventListener("blur", () => open(false));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // or the blur would hide it before the click
}
