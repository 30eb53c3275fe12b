// The morning's page: the plan that the floor works to, the latest runs, and all plans.

import { get, upload } from "./api.js";
import { dialog, field, fields, input, keepName, nameField, newName, searchTime } from "./forms.js";
import { MAIN_KPIS, kpiCards, kpiLabel, kpiText, shownKeys } from "./kpis.js";
import { RUN_NAMES, go, pause, perform, planAddress, resumeButton, runAddress, runBadge } from "./runs.js";
import { startPage } from "./start.js";
import { badge, button, fill, h, instantText, note, table } from "./ui.js";

const FIRST_RUNS = 6;

export const stateBadge = (plan) => badge(plan.state, plan.state === "released" ? "on time" : "plain");
export const releaseText = ({ by, at, reason }) => `Released by ${by} on ${instantText(at)}: ${reason}`;

export async function homePage(page, signal) {
  let shown = "";
  let allRuns = false;
  const show = (plans, runs) => fill(page,
    latestRelease(plans),
    runList(runs, allRuns, () => {
      allRuns = true;
      show(plans, runs);
    }),
    planList(plans));
  while (!signal.aborted) {
    const found = await Promise.all([get("plans"), get("runs")]).catch((error) => {
      if (!shown || error.status) throw error;
    });
    if (found && !shown && !found.flat().length) return startPage(page, signal, true);
    // Drawing the same again would take the focus from the user.
    const state = found && JSON.stringify(found, (key, value) => (key === "progress" ? undefined : value));
    if (state && state !== shown) show(...found);
    shown = state ?? shown;
    for (const bar of page.querySelectorAll("progress")) {
      bar.value = found?.[1].find((run) => run.id === bar.dataset.run)?.progress?.share ?? 0;
    }
    await pause(found?.[1].some((run) => run.state === "running") ? 1000 : 10_000);
  }
}

function latestRelease(plans) {
  const [plan] = plans.filter((own) => own.release && own.open_kpis).sort((a, b) => new Date(b.release.at) - new Date(a.release.at));
  return plan && h("section", { id: "latest" },
    h("div", { class: "heading" },
      h("div", {}, note("The latest released plan"), h("h1", {}, h("a", { href: planAddress(plan.name) }, plan.name)), note(releaseText(plan.release))),
      h("a", { class: "button", href: `${planAddress(plan.name)}/lists` }, "Print the lists"),
      h("a", { class: "button primary", href: planAddress(plan.name) }, "Open")),
    h("div", { class: "kpis" }, kpiCards(shownKeys(MAIN_KPIS, plan.open_kpis), plan.open_kpis)));
}

/** A run that has simply made its plan says nothing that the list of plans does not, so it is shown only on request. */
function runList(runs, isWhole, showWhole) {
  const telling = runs.filter((run) => !["finished", "stopped"].includes(run.state) || ["scenarios", "promise"].includes(run.kind));
  const shown = isWhole ? runs : telling.filter((run, n) => n < FIRST_RUNS || run.state === "running");
  const row = (run) => [
    h("a", { href: runAddress(run) }, run.name),
    RUN_NAMES[run.kind] ?? run.kind,
    [runBadge(run), run.state === "running" && h("progress", { max: 1, "data-run": run.id, "aria-label": "Progress" })],
    instantText(run.started),
    run.by,
    [resumeButton(run), resultLink(run)],
  ];
  return h("section", { id: "runs" },
    h("div", { class: "heading" }, h("h2", {}, "Runs"), button("Run scenarios…", runScenarios)),
    shown.length ? table([["Name", "name"], "Kind", "State", "Started", "By", ["", "do"]], shown.map(row)) : note("Nothing is running, and there is nothing to compare."),
    shown.length < runs.length && button(`Show all runs (${runs.length})`, showWhole, { class: "link" }));
}

function resultLink(run) {
  const label = { running: "Watch", failed: "See why" }[run.state] ?? { scenarios: "Compare", promise: "See the answers" }[run.kind];
  return label && h("a", { class: "button", href: runAddress(run) }, label);
}

function planList(plans) {
  const keys = shownKeys(MAIN_KPIS, ...plans.map((plan) => plan.open_kpis));
  const row = (plan) => {
    if (!plan.open_kpis) return h("tr", {}, h("td", { class: "name" }, plan.name), h("td", { class: "prose bad", colspan: keys.length + 2 }, plan.error));
    return [
      [h("a", { href: planAddress(plan.name) }, plan.name), h("small", {}, plan.origin)],
      [stateBadge(plan), plan.release && h("small", {}, `by ${plan.release.by}`)],
      instantText(plan.modified),
      ...keys.map((key) => h("span", { class: key.endsWith("overrun") && plan.open_kpis[key] > 0 && "bad" }, kpiText(key, plan.open_kpis[key]))),
    ];
  };
  return h("section", { id: "plans" },
    h("div", { class: "heading" }, h("h2", {}, "Plans"), h("a", { class: "button", href: "#/new" }, "New plan…")),
    plans.length ? table([["Plan", "name"], "State", "Changed", ...keys.map((key) => [kpiLabel(key), "number"])], plans.map(row)) : note("There is no plan yet."));
}

async function runScenarios() {
  const [file, name, seconds, who] = [input({ type: "file", accept: ".toml", required: true }), await newName("scenarios"), searchTime(120), nameField()];
  const body = [
    field("Scenario file", file, "A TOML file. The plans and files that it names must be in the board's folder."),
    fields(field("Name", name), field("Search time for each", seconds), field("Your name", who)),
    note("The run goes on when you close this page."),
  ];
  const submit = async (place) => {
    const request = { name: name.value, by: keepName(who), file: (await upload(file.files[0])).id, seconds: Number(seconds.value) };
    return perform("scenarios", request, place);
  };
  const run = await dialog({ title: "Run scenarios", body, action: "Start", submit });
  if (run) go(runAddress(run));
  else if (byId("runs")) go(location.hash); // to list the run, if it goes on
}
