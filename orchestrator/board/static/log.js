// The log of edits and releases, for one plan or for all.

import { get, route } from "./api.js";
import { NO_SIGNATURE } from "./forms.js";
import { planAddress } from "./runs.js";
import { badge, button, fill, h, instantText, note, table } from "./ui.js";

const FIRST_ENTRIES = 300;

export async function logPage(page) {
  fill(page, await logSection());
}

export async function logSection(plan) {
  const entries = (await get(plan === undefined ? "log" : route`log?plan=${plan}`)).reverse();
  const row = (entry) => [
    instantText(entry.at), entry.by, h("a", { href: planAddress(entry.plan) }, entry.plan),
    entry.action === "release" ? badge(entry.action, "on time") : entry.action, entry.what, entry.old, entry.new, entry.reason,
  ];
  const headings = ["When", "Who", "Plan", "Action", ...["What", "Old", "New", "Why"].map((heading) => [heading, "words"])];
  const list = h("div");
  const show = (count) => fill(list,
    table(headings, entries.slice(0, count).map(row)),
    count < entries.length && button(`Show all ${entries.length.toLocaleString("en")} entries`, () => show(Infinity), { class: "link" }));
  show(FIRST_ENTRIES);
  return h("section", { id: "log" },
    h("h2", {}, "Log"),
    note(`Each edit and release, the latest first. Entries are only ever added. ${NO_SIGNATURE}`),
    entries.length ? list : h("p", {}, "Nothing has been logged yet."));
}
