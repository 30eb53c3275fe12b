// A printable list for each machine and each person.

import { field, fields, select } from "./forms.js";
import { releaseText } from "./home.js";
import { minuteIn, presentIn, shortTime, timeField } from "./times.js";
import { button, fill, h, note, table } from "./ui.js";

const PERIODS = [[8 * HOUR, "8 hours"], [DAY, "1 day"], [3 * DAY, "3 days"], [WEEK, "1 week"], [Infinity, "all that is left"]];

export function listsSection(plan, plant) {
  const { clock, machines, workers } = plant;
  const groups = [
    ["All machines", machines],
    ...(workers.length ? [["All people", workers]] : []),
    ...(plant.departments.length > 1 ? plant.departments : []).map((name) => [`Department ${name}`, machines.filter((row) => row.department === name)]),
    ...[...machines, ...workers].map((row) => [rowLabel(row), [row]]),
  ];
  const whose = select(groups.map(([label], n) => [n, label]), 0);
  const [from, period] = [timeField(clock, presentIn(plant), { required: true }), select(PERIODS, WEEK)];
  const sheets = h("div", { id: "lists" });
  const show = () => {
    const [, rows] = groups[whose.value];
    const start = from.value ? minuteIn(clock, from) : plant.since;
    const end = start + Number(period.value);
    const found = rows.map((row) => [row, row.bars.filter((bar) => (bar.end > start || bar.start >= start) && bar.start < end)]);
    const busy = found.filter(([, bars]) => bars.length);
    const idle = found.filter(([, bars]) => !bars.length).map(([row]) => row.name);
    const span = `From ${clock.text(start)}${end < Infinity ? ` to ${clock.text(end)}` : ""}`;
    fill(sheets, busy.map(([row, bars]) => sheet(plan, clock, row, bars, span)), idle.length > 0 && h("section", { class: "only-screen" }, note(`No work in this time: ${idle.join(", ")}`)));
  };
  show();
  const controls = fields(field("Lists of", whose), field("From", from), field("For", period));
  controls.addEventListener("change", show);
  return [
    h("section", { class: "only-screen" },
      !plan.release && h("p", { class: "alert mild" }, h("b", {}, "This plan is a draft, "), "and each list says so. Release it before you hand them out."),
      h("div", { class: "heading" }, controls, button("Print", () => print(), { class: "primary" }))),
    sheets,
  ];
}

function sheet(plan, clock, row, bars, span) {
  const isPerson = Boolean(row.departments);
  const line = (bar) => {
    const work = bar.whole ?? bar;
    const isRun = work.kind === "run";
    const joined = (texts) => [...new Set(texts)].filter(Boolean).join(", ");
    const steps = joined(work.steps.map((step) => step.name));
    const paused = bar.end - bar.start - bar.minutes;
    return {
      isRun,
      From: shortTime(clock, bar.start),
      To: shortTime(clock, bar.end),
      Takes: durationText(bar.minutes) + (paused ? ", with pauses" : ""),
      Machine: isPerson && work.row.name,
      Task: isRun ? steps : `${WORK_NAMES[work.kind]} ${work.step ? `before ${steps}` : work.name}`,
      Product: isRun && joined(work.steps.map((step) => step.order.product || step.family.name)),
      [isPerson ? "With" : "Crew"]: joined([...work.workers].filter((worker) => worker !== row).map((worker) => worker.name)),
      Tools: isRun && joined(work.steps.flatMap((step) => step.tools)),
    };
  };
  const lines = bars.map(line);
  const headings = Object.keys(lines[0]).slice(1).filter((key) => lines.some((own) => own[key]));
  const rows = lines.map((own) => h("tr", { class: own.isRun ? "run" : "upkeep" }, headings.map((key) => h("td", { class: key.toLowerCase() }, own[key])), h("td", { class: "tick" })));
  const list = table([...headings, "Done"], rows);
  // In the table's head, it is repeated on each printed page.
  const standing = plan.release ? `Plan ${plan.name}. ${releaseText(plan.release)}` : `DRAFT: the plan ${plan.name} is not released`;
  list.querySelector("thead").prepend(h("tr", {}, h("td", { colspan: headings.length + 1 },
    h("div", { class: "heading" }, h("h2", {}, rowLabel(row)), note(span)),
    h("p", { class: plan.release ? "note" : "bad" }, standing))));
  return h("section", { class: "sheet" }, list);
}
