// The page of one run: its progress, and then its comparison of scenarios or its answers for an urgent order.

import { get, post, route } from "./api.js";
import { dialog, field, fields, input, keepName, nameField, newName } from "./forms.js";
import { kpiChange, kpiLabel, kpiText, shownKeys } from "./kpis.js";
import { RUN_NAMES, failureOf, follow, go, planAddress, resumeButton, runAddress, runBadge } from "./runs.js";
import { shortTime } from "./times.js";
import { badge, button, counted, errorBox, fill, findings, h, instantText, note, shortList, table } from "./ui.js";

const VERDICT_BADGES = { better: "on time", worse: "late", failed: "missed deadline" };
const MOST_NAMED = 6;

export async function runPage(page, signal, id) {
  const run = await get(route`runs/${id}`);
  const progress = h("section", { hidden: run.state !== "running" });
  document.title = `${run.name}: planning board`;
  fill(page,
    h("section", { class: "lead" }, h("div", { class: "heading" },
      h("div", {},
        note(`${RUN_NAMES[run.kind] ?? run.kind}, started ${instantText(run.started)}${run.by ? ` by ${run.by}` : ""}`),
        h("h1", {}, run.kind === "promise" ? "When can it be ready?" : run.name, " ", runBadge(run))),
      resumeButton(run),
      run.plan && run.state !== "running" && h("a", { class: "button", href: planAddress(run.plan) }, `Open ${run.plan}`))),
    progress,
    run.state === "failed" && errorBox(failureOf(run)),
    run.state === "interrupted" && h("p", { class: "alert mild" }, "This run was interrupted.", run.can_resume && " Resume carries on from its last checkpoint."));
  const results = { scenarios: comparison, promise: answers }[run.kind];
  if (results && run.state !== "failed") {
    page.append(await results(run).catch((error) => {
      if (run.state === "finished") throw error;
      return note("There is no result yet.");
    }));
  }
  if (run.notices.length) page.append(h("section", {}, h("details", {}, h("summary", {}, counted(run.notices.length, "notice")), findings(run.notices))));
  if (run.state !== "running") return;
  const ended = await follow(run, progress);
  if (ended) go(ended.plan && !results && !failureOf(ended) ? planAddress(ended.plan) : runAddress(ended));
}

async function comparison(run) {
  const { rows, objectives, final } = await get(route`runs/${run.id}/comparison`);
  const base = rows.find((row) => row.verdict === "base");
  const keys = shownKeys(objectives, ...rows.map((row) => row.kpis));
  const extras = [["Postponed", "postponed"], ["Steps moved", "steps_moved"]].filter(([, key]) => rows.some((row) => row[key]));
  const named = (orders) => orders.slice(0, MOST_NAMED).join(", ") + (orders.length > MOST_NAMED ? ` and ${orders.length - MOST_NAMED} more` : "");
  const line = (row, n) => [
    row.rank,
    [
      h("b", {}, row.scenario), " ", row !== base && badge(row.verdict, VERDICT_BADGES[row.verdict] ?? "plain"),
      h("small", {}, row.failure || row.changes),
      row.turn_on_time.length > 0 && h("small", { class: "good" }, `Now on time: ${named(row.turn_on_time)}`),
      row.turn_late.length > 0 && h("small", { class: "bad" }, `Now late: ${named(row.turn_late)}`),
    ],
    ...keys.map((key) => row.kpis && [kpiText(key, row.kpis[key] ?? 0), h("small", {}, kpiChange(key, row.kpis[key] ?? 0, base?.kpis?.[key]))]),
    ...extras.map(([, key]) => row[key]),
    row.kpis && button("Adopt…", () => adopt(run, `Adopt ${row.scenario}`, row.scenario, { scenario: row.scenario }), { class: !n && "primary", "aria-label": `Adopt ${row.scenario}` }),
  ];
  const headings = [["Rank", "number"], ["Scenario", "prose"], ...[...keys.map(kpiLabel), ...extras.map(([label]) => label)].map((label) => [label, "number"]), ["", "do"]];
  return h("section", { id: "comparison" },
    h("h2", {}, "Comparison"),
    note("The best plan is first, and each change is against the base. ", !final && "The run is not finished, so the ranking may change."),
    table(headings, rows.map(line)));
}

async function answers(run) {
  const [found, plan] = await Promise.all([get(route`runs/${run.id}/answers`), get(route`plans/${run.plan}`)]);
  const clock = clockOf(plan.chart);
  const finish = ({ order, finish: minute, wanted }) => h("div", {},
    note(`${order} is ready`),
    h("p", { class: "value" }, shortTime(clock, minute)),
    wanted !== null && (minute > wanted ? badge(`${durationText(minute - wanted)} after the wanted date`, "late") : badge("meets the wanted date", "on time")));
  const card = ({ answer, finishes, slips, cleaning, moved }) => h("article", { class: "card answer" },
    h("h3", {}, `Answer ${answer}`),
    finishes.map(finish),
    h("p", {}, h("b", { class: slips.length ? "bad" : "good" }, slips.length ? `${counted(slips.length, "order slips", "orders slip")}` : "No other order slips")),
    slips.length > 0 && shortList(slips, ({ order, minutes }) => [h("span", {}, order), h("span", {}, `by ${durationText(minutes)}`)], 5),
    note(`${counted(moved, "step moves", "steps move")}, with ${durationText(Math.abs(cleaning))} ${cleaning < 0 ? "less" : "more"} cleaning.`),
    button("Accept…", () => adopt(run, `Accept answer ${answer}`, `${run.plan}-${finishes[0].order}`, { answer }), { class: answer === 1 && "primary", "aria-label": `Accept answer ${answer}` }));
  return h("section", { id: "answers" },
    h("h2", {}, counted(found.answers.length, "answer")),
    note("Each is a checked plan. An order slips if it ends later than it was promised. ", found.notes.join(" ")),
    h("div", { class: "cards" }, found.answers.map(card)));
}

async function adopt(run, title, wantedName, choice) {
  const [name, who, reason] = [await newName(wantedName), nameField(), input()];
  const body = [note("It becomes a new draft. The floor's plan stays as it is until you release that."), fields(field("Name of the draft", name), field("Your name", who)), field("Reason (optional)", reason)];
  const submit = () => post(route`runs/${run.id}/adopt`, { ...choice, name: name.value, by: keepName(who), reason: reason.value });
  const plan = await dialog({ title, body, action: "Make the draft", submit });
  if (plan) go(planAddress(plan.name));
}
