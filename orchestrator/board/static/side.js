// The panel beside the chart: the selected run, what the last change did, and what needs attention.

import { get, route } from "./api.js";
import { dialog, field, input, select } from "./forms.js";
import { minuteIn, shiftText, shortTime, timeField } from "./times.js";
import { badge, button, counted, h, note, shortList } from "./ui.js";

const block = (title, attributes, ...children) => h("div", { class: "block", ...attributes }, h("h2", {}, title), children);
const part = (title, things, line, most) => things.length > 0 && [h("h3", {}, title), shortList(things, line, most)];

export function sidePanel(editor) {
  const { order } = editor.panel.view;
  return [order && orderBlock(editor, order), changesBlock(editor), attentionBlock(editor)];
}

function orderBlock(editor, order) {
  const { plant: { clock }, selected } = editor;
  const promised = order.due ?? order.deadline;
  const close = h("button", { class: "close", "aria-label": "Stop following", onclick: () => editor.panel.pick(null) }, "×");
  const routeOnly = h("input", { type: "checkbox", checked: editor.panel.view.routeOnly, onchange: () => editor.panel.change({ routeOnly: routeOnly.checked }) });
  const stepLine = (step) => [stepLink(editor, step.name), h("span", { class: "note" }, `${step.machine.name}, ${shortTime(clock, step.run.start)}`)];
  return block([order.name, " ", statusBadge(order), close], { id: "selection" },
    note([order.product, promised !== null && `due ${shortTime(clock, promised)}`].filter(Boolean).join(", ")),
    h("p", { class: "note tools" }, button("Where does its time go?", () => explain(editor, order), { class: "link" }), h("label", {}, routeOnly, "Only its rows")),
    selected ? runForm(editor, selected) : shortList([...editor.panel.view.route], stepLine, 12));
}

function runForm(editor, step) {
  const { clock } = editor.plant;
  const heading = h("h3", {}, step.name, " ", step.isPinned && badge("pinned", "running"));
  const was = step.was && note(`Before: ${step.machine.isStep ? "" : `${step.was.machine}, `}${shortTime(clock, step.was.start)}`);
  if (!editor.isEditable || !step.choices.length) {
    const where = `${rowLabel(step.machine)}, ${shortTime(clock, step.run.start)} to ${shortTime(clock, step.run.end)}`;
    return h("div", { class: "run" }, heading, h("p", {}, where), was, editor.isEditable && note("It has started or is frozen, so it stays."));
  }
  const machine = select(step.choices.map((row, n) => [n, rowLabel(row)]), step.choices.indexOf(step.machine));
  const start = timeField(clock, step.run.start, { required: true });
  const onsubmit = (event) => {
    event.preventDefault();
    editor.move(step, step.choices[machine.value], minuteIn(clock, start)).then((isMade) => isMade && editor.select(editor.selected));
  };
  return h("form", { class: "run", onsubmit }, heading, was,
    h("div", { class: "pair" }, field("Machine", machine), field("Start", start)),
    h("div", { class: "pair buttons" },
      input({ id: "why", placeholder: "Why? (for the log)", "aria-label": "Why" }),
      button(step.isPinned ? "Unpin" : "Pin", () => editor.togglePin(step)),
      h("button", {}, "Move")));
}

async function explain({ plan }, order) {
  const { text } = await get(route`plans/${plan.name}/explain?order=${order.name}`);
  await dialog({ title: `Where the time of ${order.name} goes`, body: h("pre", { tabindex: 0 }, text), wide: true });
}

function stepLink(editor, name) {
  const step = editor.steps.get(name);
  return step ? button(name, () => editor.select(step), { class: "link" }) : h("span", {}, name);
}

function changesBlock(editor) {
  const { changes } = editor.plan;
  if (!changes) return null;
  const { clock } = editor.plant;
  const lateness = (end, due) => (due === null ? 0 : Math.max(0, end - due));
  const orders = changes.orders.map((own) => ({ ...own, shift: own.new_end - own.old_end, loss: lateness(own.new_end, own.due) - lateness(own.old_end, own.due) }));
  // Those whose lateness changes come first.
  orders.sort((a, b) => Math.abs(b.loss) - Math.abs(a.loss) || Math.abs(b.shift) - Math.abs(a.shift));
  const orderLine = ({ order, shift, loss, old_end: oldEnd, new_end: newEnd, due }) => {
    const turns = loss !== 0 && oldEnd > due !== newEnd > due;
    return [
      h("span", {}, orderLink({ name: order }), " ", turns && (loss > 0 ? badge("now late", "late") : badge("now on time", "on time"))),
      h("span", { class: loss ? (loss > 0 ? "bad" : "good") : "note" }, shiftText(shift)),
    ];
  };
  const moveLine = ({ operation, change, why, old, new: now }) => {
    let text = change;
    if (old && now && old.machine !== now.machine) text = `to ${now.machine}, ${shortTime(clock, now.start)}`;
    else if (old && now && old.start !== now.start) text = shiftText(now.start - old.start);
    return [stepLink(editor, operation), h("span", { class: "note" }, text), why && h("small", {}, why)];
  };
  const [lose, gain] = [orders.filter((own) => own.shift > 0), orders.filter((own) => own.shift < 0)];
  return block("What moved", { id: "changes" },
    note(changes.title),
    !changes.moves.length && h("p", {}, "No run has moved."),
    changes.moves.length > 0 && !orders.length && h("p", {}, "Every order ends when it did."),
    part(counted(lose.length, "order loses", "orders lose"), lose, orderLine, 4),
    part(counted(gain.length, "order gains", "orders gain"), gain, orderLine, 4),
    part(counted(changes.moves.length, "run has changed", "runs have changed"), changes.moves, moveLine, 4),
    part(counted(changes.notices.length, "notice"), changes.notices, (notice) => h("small", {}, notice), 3));
}

function attentionBlock(editor) {
  const { alerts, postponed, pins } = editor.plan;
  const slack = (order) => Math.min(order.due ?? Infinity, order.deadline ?? Infinity) - order.end;
  const byStatus = (isMeant) => editor.plant.orders.filter(isMeant).sort((a, b) => slack(a) - slack(b));
  const [late, atRisk] = [byStatus(isLate), byStatus((order) => order.status === "at risk")];
  const orderLine = (order) => [orderLink(order), h("span", { class: isLate(order) ? "bad" : "note" }, isLate(order) ? verdict(order) : `${durationText(slack(order))} to spare`)];
  return block("Needs attention", { id: "attention" },
    part(counted(alerts.length, "warning"), alerts, (alert) => h("small", { class: "bad" }, alert), 3),
    late.length ? part(counted(late.length, "order is late", "orders are late"), late, orderLine) : h("p", { class: "good" }, "No order is late."),
    part(counted(postponed.length, "order is postponed", "orders are postponed"), postponed, ({ order, reason }) => [h("span", {}, order), h("small", {}, reason)], 3),
    part(counted(atRisk.length, "order is at risk", "orders are at risk"), atRisk, orderLine, 5),
    part(counted(pins.length, "pin"), pins, (name) => stepLink(editor, name), 5));
}
