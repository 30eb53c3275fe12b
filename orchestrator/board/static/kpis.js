// KPIs in words. Less is better in all of them.

import { h } from "./ui.js";

const LABELS = {
  deadline_overrun: "Past deadlines",
  wait_overrun: "Past hold times",
  max_tardiness: "Max tardiness",
  makespan: "Makespan",
  late_jobs: "Late orders",
  total_tardiness: "Total tardiness",
  setup_time: "Cleaning time",
  shift_cost: "Shift cost",
  margin_shortfall: "Margin shortfall",
  weighted_tardiness: "Weighted tardiness",
  flow_time: "Flow time",
  earliness: "Earliness",
};
const COUNTS = ["late_jobs", "shift_cost"];
export const OVERRUNS = ["deadline_overrun", "wait_overrun"];
export const MAIN_KPIS = ["late_jobs", "max_tardiness", "total_tardiness", "makespan", "setup_time"];

export const kpiLabel = (key) => LABELS[key] ?? key.replaceAll("_", " ");
export const kpiText = (key, value) => (COUNTS.includes(key) ? value.toLocaleString("en") : durationText(value));

/** How a KPI has changed, by a sign as well as colour, and to the hour if by over a day. Nothing if it has not. */
export function kpiChange(key, value, before) {
  const gap = value - (before ?? value);
  const size = Math.abs(gap);
  const short = size > DAY && !COUNTS.includes(key) ? Math.round(size / HOUR) * HOUR : size;
  const title = `${kpiText(key, size)} ${gap < 0 ? "better" : "worse"}`;
  return gap !== 0 && h("span", { class: `change ${gap < 0 ? "good" : "bad"}`, title }, `${gap < 0 ? "▼" : "▲"} ${kpiText(key, short)}`);
}

/** The keys to show for these sets of KPIs: overruns only if there are any, and then the objectives. */
export function shownKeys(objectives, ...sets) {
  const overruns = OVERRUNS.filter((key) => sets.some((kpis) => kpis?.[key] > 0));
  return [...overruns, ...objectives.filter((key) => sets.some((kpis) => kpis?.[key] >= 0))];
}

export function kpiCards(keys, kpis, before) {
  return keys.map((key) => h("div", { class: OVERRUNS.includes(key) && kpis[key] ? "kpi missed" : "kpi", "data-kpi": key },
    h("span", { class: "label" }, kpiLabel(key)),
    h("b", {}, kpiText(key, kpis[key] ?? 0)),
    kpiChange(key, kpis[key] ?? 0, before?.[key])));
}
