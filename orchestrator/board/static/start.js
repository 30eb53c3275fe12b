// A new plan: drop in the files, see their mistakes, and solve.

import { download, post, route, upload } from "./api.js";
import { field, fields, input, keepName, nameField, newName, searchTime } from "./forms.js";
import { go, perform, planAddress } from "./runs.js";
import { button, counted, errorBox, fill, findings, h, note } from "./ui.js";

export const HORIZON_HINT = "Such as 2w or 2027-04-04. Orders that do not fit by then are postponed. Empty: plan them all.";

/** `isFirst` says that the board has no plan yet. */
export async function startPage(page, signal, isFirst = false) {
  const files = { plant: null, orders: null };
  const verdict = h("div", { id: "verdict", "aria-live": "polite" });
  const solving = h("section", { hidden: true });
  let checks = 0;

  async function take(kind, uploading, zone) {
    const check = ++checks;
    solving.hidden = true;
    fill(verdict, note("Reading…"));
    try {
      files[kind] = null;
      zone.show(null);
      files[kind] = await uploading;
      zone.show(files[kind]);
      if (!files.plant) return fill(verdict, files.orders && note("Now add the plant's workbook, which has the machines and the recipes."));
      const found = await post("inputs/check", { plant: files.plant.id, orders: files.orders?.id });
      const form = !found.mistakes.length && (await solveForm(files));
      if (check !== checks) return;
      fill(verdict, checkResult(found));
      fill(solving, form);
      solving.hidden = !form;
    } catch (error) {
      if (check === checks) fill(verdict, errorBox(error));
    }
  }

  const plant = dropZone("The plant", "A workbook with the machines, recipes and orders, or a problem file", (file) => take("plant", file && upload(file), plant));
  const orders = dropZone("Today's orders", "Optional: an export that replaces the workbook's orders", (file) => take("orders", file && upload(file), orders));
  const template = async () => {
    const example = await post("example");
    await download(route`uploads/${example.id}`, example.name);
  };
  fill(page,
    h("section", { class: "lead" }, h("h1", {}, "Start a plan"),
      h("p", {}, isFirst
        ? "There is no plan here yet. Drop in your plant's workbook, or try the board on the example plant."
        : "This plans from nothing. To go on from where the floor stands, open its plan and choose Replan.")),
    h("section", {},
      h("div", { class: "zones" }, plant, orders),
      h("p", { class: "offer" }, "No workbook yet? ",
        button("Use the example plant", () => take("plant", post("example"), plant)), " ",
        button("Download it as a template", template, { class: "link" }), " ",
        h("span", { class: "note" }, "Its data is synthetic.")),
      verdict),
    solving);
}

/** A place to drop or choose a file. `onFile` gets null when it is removed. */
function dropZone(title, hint, onFile) {
  const chooser = input({ type: "file", "aria-label": title });
  const state = h("span", { class: "file" });
  const remove = h("button", { class: "close", "aria-label": `Remove ${title.toLowerCase()}`, hidden: true, onclick: () => onFile(null) }, "×");
  const zone = h("div", { class: "zone" }, h("label", {}, h("b", {}, title), state, h("span", { class: "note" }, hint), chooser), remove);
  chooser.addEventListener("change", () => {
    if (chooser.files[0]) onFile(chooser.files[0]);
    chooser.value = ""; // so that the same file, corrected, counts as a change
  });
  zone.addEventListener("dragover", () => zone.classList.add("over-it"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over-it"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over-it");
    if (event.dataTransfer.files[0]) onFile(event.dataTransfer.files[0]);
  });
  zone.show = (file) => {
    state.textContent = file?.name ?? "Drop a file here, or click to choose one";
    zone.classList.toggle("filled", Boolean(file));
    remove.hidden = !file;
  };
  zone.show(null);
  return zone;
}

function checkResult({ mistakes, warnings, summary }) {
  const message = `${counted(mistakes.length, "mistake")}. Correct ${mistakes.length === 1 ? "it" : "them"} in your file, and drop it here again.`;
  return [
    mistakes.length ? errorBox({ message, details: mistakes }) : h("p", { class: "alert fine" }, h("b", {}, "No mistakes. "), summary),
    warnings.length > 0 && h("details", { class: "alert mild", open: !mistakes.length }, h("summary", {}, counted(warnings.length, "warning")), findings(warnings)),
  ];
}

async function solveForm({ plant, orders }) {
  const [name, seconds, horizon, who] = [await newName(plant.name.replace(/\.[^.]*$/, "")), searchTime(30), input(), nameField()];
  const status = h("div", { class: "status" });
  const content = h("fieldset", {},
    fields(field("Name of the plan", name), field("Search time", seconds, "You can stop sooner."), field("Horizon", horizon, HORIZON_HINT), field("Your name", who)),
    h("div", { class: "actions" }, h("button", { class: "primary" }, "Solve")));
  const onsubmit = async (event) => {
    event.preventDefault();
    content.disabled = true;
    try {
      const request = { name: name.value, by: keepName(who), plant: plant.id, orders: orders?.id, seconds: Number(seconds.value), horizon: horizon.value || undefined };
      const run = await perform("solve", request, status);
      if (run?.plan) go(planAddress(run.plan));
      else fill(status, note("The run was stopped before it had a plan."));
    } catch (error) {
      fill(status, errorBox(error));
    }
    content.disabled = false;
  };
  return h("form", { onsubmit }, content, status);
}
