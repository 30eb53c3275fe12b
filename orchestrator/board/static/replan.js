// The form in which a planner says what has happened, and replans.

import { Refusal, upload } from "./api.js";
import { dialog, field, fields, input, keepName, nameField, newName, searchTime, select, suggesting } from "./forms.js";
import { go, perform, planAddress } from "./runs.js";
import { HORIZON_HINT } from "./start.js";
import { minuteIn, presentIn, timeField, timeText } from "./times.js";
import { button, h, note } from "./ui.js";

const FREEZES = [["", "nothing"], ["2h", "2 hours"], ["8h", "8 hours"], ["24h", "24 hours"], ["48h", "48 hours"]];
const FILES = { orders: "New export of orders", actuals: "Actuals", downtime: "Downtime", stock: "Stock", plant: "Edited plant" };

/** Each kind of event has the table that it is a row of, and makes its controls: [column, label, control]. */
function eventKinds({ plan, plant, selected }, now) {
  const { clock } = plant;
  const names = (things) => things.map(({ name }) => name);
  const machines = names(plant.machines.filter((row) => !row.isStep));
  const bars = plant.machines.flatMap((row) => row.bars);
  const tasks = names(bars.filter((bar) => bar.kind === "maintenance"));
  const nowMinute = () => (now.value ? minuteIn(clock, now) : null);
  const downtime = (label, resources, chosen) => () => [
    ["resource", label, select([["", ""], ...resources], chosen, { required: true })],
    ["from", "From", timeField(clock, nowMinute(), { required: true })],
    ["to", "Until", timeField(clock, null, { required: true })],
    ["reason", "Cause", input()],
  ];
  return {
    Breakdown: ["downtime", downtime(plan.tools.length ? "Machine or tool" : "Machine", [...machines, ...plan.tools], selected?.machine.name)],
    ...(plant.workers.length && { Absence: ["downtime", downtime("Person", names(plant.workers))] }),
    "Actual times": ["actuals", () => [
      ["operation", tasks.length ? "Step or maintenance" : "Step", suggesting([...names(plant.steps), ...tasks], { only: "one", value: selected?.name })],
      ["machine", "Machine", select([["", "as planned"], ...machines])],
      ["start", "Started (empty: not yet)", timeField(clock, null)],
      ["end", "Ended (empty: running)", timeField(clock, null)],
      ["remaining", "Left (if running)", input({ placeholder: "such as 3 h" })],
    ]],
    ...(bars.some((bar) => bar.kind in CLEAN_COLOURS) && { Clean: ["actuals", () => [
      ["machine", "Machine", select([["", ""], ...machines], selected?.machine.name, { required: true })],
      ["status", "It was", select(["not cleaned", "cleaned", "not recleaned", "recleaned"])],
      ["start", "Started (optional)", timeField(clock, null)],
      ["end", "Ended (if done)", timeField(clock, null)],
    ]] }),
    "Scrapped or held lot": ["actuals", () => [
      ["order", "Order", suggesting([...new Set([...names(plant.orders), ...plan.postponed.map(({ order }) => order)])], { only: "an order", value: selected?.order.name })],
      ["status", "It is", select(["scrapped", "cancelled", "on hold", "released"])],
      ["end", "Stopped at, or held until", timeField(clock, null)],
    ]],
  };
}

export async function replan(current) {
  const { plan, plant } = current;
  const now = timeField(plant.clock, presentIn(plant), { required: true });
  const [name, freeze, horizon, seconds, who, reason] = [await newName(plan.name), select(FREEZES), input(), searchTime(30), nameField(), input()];
  const files = Object.keys(FILES).map((kind) => [kind, input({ type: "file" })]);
  const events = new Set();
  const list = h("div", { class: "events" });

  function add(title, table, controls) {
    const event = { title, table, controls };
    const remove = () => {
      events.delete(event);
      node.remove();
    };
    const node = h("div", { class: "event", role: "group", "aria-label": title },
      h("b", {}, title),
      fields(controls.map(([, label, control]) => field(label, control))),
      h("button", { type: "button", class: "close", "aria-label": "Remove", onclick: remove }, "×"));
    events.add(event);
    list.append(node);
    controls[0][2].focus();
  }

  function rowsOf(table) {
    const text = (control) => (control.type === "datetime-local" ? timeText(control) : control.value);
    const own = [...events].filter((event) => event.table === table);
    return own.map(({ controls }) => Object.fromEntries(controls.map(([column, , control]) => [column, text(control)])));
  }

  /** The server reads the entries as a table, and names its rows and columns. The planner knows them by their labels. */
  function inFormsWords(mistake) {
    const [, table, row, column, cause] = /^(downtime|actuals)\.csv, row (\d+)(?:, column (.+?))?: (.*)$/s.exec(mistake) ?? [];
    const event = [...events].filter((own) => own.table === table)[row - 2];
    if (!event) return mistake;
    const label = event.controls.find(([name]) => name === column)?.[1].replace(/ \(.*/, "");
    return `${[`${event.title} (${event.controls[0][2].value})`, label].filter(Boolean).join(", ")}: ${cause}`;
  }

  async function submit(place) {
    const chosen = files.filter(([, control]) => control.files.length);
    const [twice] = chosen.find(([kind]) => rowsOf(kind).length) ?? [];
    if (twice) throw new Refusal(422, { error: `${FILES[twice]}: give either a file or entries in this form, not both.` });
    const uploads = await Promise.all(chosen.map(async ([kind, control]) => [kind, (await upload(control.files[0])).id]));
    return perform("replan", {
      plan: plan.name, name: name.value, by: keepName(who), reason: reason.value, seconds: Number(seconds.value),
      now: timeText(now), freeze: freeze.value || undefined, horizon: horizon.value || undefined,
      downtime: rowsOf("downtime"), actuals: rowsOf("actuals"), files: Object.fromEntries(uploads),
    }, place).catch((error) => {
      throw Object.assign(error, { details: error.details?.map(inFormsWords) });
    });
  }

  const adders = Object.entries(eventKinds(current, now)).map(([title, [table, controls]]) => button(`+ ${title}`, () => add(title, table, controls())));
  const body = [
    fields(field("Replan from", now, "Nothing new starts before it."), field("Freeze", freeze, "What starts within it keeps its place."), field("Horizon", horizon, HORIZON_HINT)),
    h("h3", {}, "What has happened?"),
    note("Whatever you do not enter is taken to have gone as planned."),
    list,
    h("div", { class: "adders" }, adders),
    h("details", {}, h("summary", {}, "Files: a new export, actuals, downtime, stock or an edited plant"), fields(files.map(([kind, control]) => field(FILES[kind], control)))),
    fields(field("Name of the new draft", name), field("Search time", seconds), field("Your name", who), field("Reason (optional)", reason)),
  ];
  const run = await dialog({ title: `Replan ${plan.name}`, body, action: "Replan", submit, wide: true });
  if (run?.plan) go(planAddress(run.plan));
}
