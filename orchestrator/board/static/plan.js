// The page of one plan: its actions, and its chart, lists or log.

import { download, get, post, route } from "./api.js";
import { Editor } from "./editor.js";
import { NO_SIGNATURE, dialog, field, fields, input, keepName, nameField, newName } from "./forms.js";
import { releaseText, stateBadge } from "./home.js";
import { kpiCards, shownKeys } from "./kpis.js";
import { listsSection } from "./lists.js";
import { logSection } from "./log.js";
import { askForDate } from "./promise.js";
import { replan } from "./replan.js";
import { go, planAddress } from "./runs.js";
import { button, counted, fill, h, note, toast } from "./ui.js";

const TABS = { "": "Chart", lists: "Lists", log: "Log" };
const FILES = { "schedule.xlsx": "Workbook", "report.html": "Report", "schedule.csv": "CSV file" };

export async function planPage(page, signal, name, tab = "") {
  const plan = await get(route`plans/${name}`);
  if (signal.aborted) return;
  document.title = `${name}: planning board`;
  page.className = tab ? "plan" : "plan charted";
  const head = h("div", { class: "plan-head only-screen" });
  page.append(head);
  if (tab) {
    const plant = new Plant(plan.chart);
    fill(head, planHead({ plan, plant }, tab));
    page.append(h("div", { class: "inset" }, ...[tab === "lists" ? listsSection(plan, plant) : await logSection(name)].flat()));
  } else {
    new Editor(page, plan, signal, (editor) => {
      const focused = head.contains(document.activeElement) && document.activeElement.id;
      fill(head, planHead(editor, tab, editor));
      if (focused) byId(focused)?.focus();
    });
  }
}

/** `current` has the plan and its plant as they are when a button is pressed. */
function planHead(current, tab, editor) {
  const { plan } = current;
  const isDraft = plan.state === "draft";
  const isBusy = Boolean(editor?.run);
  const subtitle = plan.release ? releaseText(plan.release) : [counted(plan.orders, "order"), plan.origin].filter(Boolean).join(", ");
  const link = ([own, label]) => h("a", { href: `${planAddress(plan.name)}${own && `/${own}`}`, "aria-current": own === tab && "page" }, label);
  const file = ([own, label]) => button(label, async () => {
    byId("files").hidePopover();
    await download(route`plans/${plan.name}/files/${own}`, `${plan.name}-${own}`);
  });
  return [
    h("div", { class: "title" }, h("h1", {}, plan.name, " ", stateBadge(plan)), h("p", { class: "note", title: subtitle }, subtitle)),
    h("nav", { class: "tabs", "aria-label": "Views of the plan" }, Object.entries(TABS).map(link)),
    h("div", { class: "actions" },
      editor && isDraft && [
        h("div", { class: "joined" },
          button("Undo", () => editor.edit({ action: "undo" }), { id: "undo", title: "Ctrl + Z", disabled: !plan.can_undo || isBusy }),
          button("Redo", () => editor.edit({ action: "redo" }), { id: "redo", title: "Ctrl + Y", disabled: !plan.can_redo || isBusy })),
        button("Improve…", () => editor.improve(), { disabled: isBusy }),
      ],
      button("Replan…", () => replan(current), { title: "A breakdown, an absence, actuals, a scrapped lot or a new export", disabled: isBusy }),
      button("Urgent order…", () => askForDate(current), { disabled: isBusy }),
      h("button", { id: "download", popovertarget: "files" }, "Download ▾"),
      h("div", { id: "files", popover: true }, Object.entries(FILES).map(file)),
      button(isDraft ? "Copy…" : "Edit a copy…", () => copy(current.plan), { class: !isDraft && "primary" }),
      isDraft && button("Release…", () => release(current.plan), { class: "primary", disabled: isBusy })),
  ];
}

async function copy(plan) {
  const [name, who] = [await newName(plan.name), nameField()];
  const body = [note(`The copy is a draft, and ${plan.name} stays as it is.`), fields(field("Name of the draft", name), field("Your name", who))];
  const submit = () => post(route`plans/${plan.name}/copy`, { name: name.value, by: keepName(who) });
  const draft = await dialog({ title: `Copy ${plan.name}`, body, action: "Make the draft", submit });
  if (draft) go(planAddress(draft.name));
}

async function release(plan) {
  const [who, reason] = [nameField(), input({ required: true, pattern: ".*\\S.*", autofocus: true })];
  const body = [
    h("div", { class: "kpis" }, kpiCards(shownKeys(["late_jobs", "max_tardiness"], plan.open_kpis), plan.open_kpis)),
    plan.postponed.length > 0 && h("p", { class: "alert mild" }, `${counted(plan.postponed.length, "order is", "orders are")} postponed.`),
    h("p", {}, "A released plan never changes. To change it later, edit a copy or replan, and release that."),
    field("Reason", reason),
    field("Your name", who, NO_SIGNATURE),
  ];
  const submit = () => post(route`plans/${plan.name}/release`, { revision: plan.revision, by: keepName(who), reason: reason.value });
  if (!(await dialog({ title: `Release ${plan.name}`, body, action: "Release", submit }))) return;
  addEventListener("hashchange", () => toast(`${plan.name} is released. Its lists are ready to print.`), { once: true });
  go(`${planAddress(plan.name)}/lists`);
}
