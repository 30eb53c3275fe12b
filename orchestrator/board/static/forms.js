// Fields and dialogs, and the name under which changes are logged.

import { get } from "./api.js";
import { errorBox, fill, h, note } from "./ui.js";

const NAME = "pharmsched-name";
const SEARCH_TIMES = [[5, "5 seconds"], [10, "10 seconds"], [30, "30 seconds"], [120, "2 minutes"], [600, "10 minutes"], [3600, "1 hour"]];
export const NO_SIGNATURE = "Names are self-declared, and nothing checks them. This is not an electronic signature.";

let lists = 0;

export const field = (label, control, hint) => h("div", { class: "field" }, h("label", {}, h("span", {}, label), control, control.suggestions), hint && note(hint));
export const fields = (...children) => h("div", { class: "fields" }, ...children);
export const input = (attributes = {}) => h("input", { type: "text", autocomplete: "off", spellcheck: "false", ...attributes });

/** Each choice is a text, or a pair of a value and a text. */
export function select(choices, chosen, attributes = {}) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  return h("select", attributes, pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));
}

/** A text field that suggests names as the user types. With `only`, it takes no other, and says that it needs this. */
export function suggesting(names, { only, ...attributes } = {}) {
  const id = `names-${++lists}`;
  const control = input({ list: id, required: true, ...attributes });
  control.suggestions = h("datalist", { id }, names.map((value) => h("option", { value })));
  if (only) control.addEventListener("input", () => control.setCustomValidity(names.includes(control.value) ? "" : `Choose ${only} from the list.`));
  return control;
}

export const searchTime = (seconds) => select(SEARCH_TIMES, seconds);

/** A field for the name of a new plan. It holds this name, numbered if a plan or a run has it. */
export async function newName(wanted) {
  const taken = new Set((await Promise.all([get("plans"), get("runs")])).flat().map(({ name }) => name.toLowerCase()));
  const plain = wanted.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[^\w-]+/g, "-").replace(/^[-_]+|-+$/g, "").slice(0, 48) || "plan";
  const stem = taken.has(plain.toLowerCase()) ? plain.replace(/(?<!-\d\d)-\d{1,2}$/, "") : plain;
  let value = plain;
  for (let n = 2; taken.has(value.toLowerCase()); n++) value = `${stem}-${n}`;
  return input({ value, required: true, maxlength: 64 });
}

/**
 * A modal form. `submit` may throw, which shows the error and keeps what was typed. It gets a place for its progress.
 * With no `submit`, it only shows its body. The promise gives the result of `submit`, or undefined if the user leaves.
 */
export function dialog({ title, body, action, submit, wide = false }) {
  return new Promise((resolve) => {
    const status = h("div", { class: "status" });
    const content = h("fieldset", {}, body);
    const confirm = h("button", { class: "primary" }, action);
    const leave = h("button", { type: "button", onclick: () => node.close() }, submit ? "Cancel" : "Close");
    const setBusy = (isBusy) => {
      content.disabled = confirm.disabled = isBusy;
      leave.textContent = isBusy ? "Close" : "Cancel";
    };
    const onsubmit = async (event) => {
      event.preventDefault();
      setBusy(true);
      fill(status);
      try {
        resolve(await submit(status));
        node.close();
      } catch (error) {
        fill(status, errorBox(error));
        setBusy(false);
        status.scrollIntoView({ block: "nearest" });
      }
    };
    const onclose = () => {
      node.remove();
      resolve();
    };
    const form = h("form", { onsubmit }, h("h2", {}, title), content, status, h("div", { class: "actions" }, leave, submit && confirm));
    const node = h("dialog", { class: wide && "wide", "aria-label": title, onclose }, form);
    document.body.append(node);
    node.showModal();
  });
}

export const knownName = () => localStorage.getItem(NAME) ?? "";
export const nameField = () => input({ value: knownName(), required: true, pattern: ".*\\S.*", maxlength: 100, autocomplete: "name" });
export const showName = () => (byId("who").textContent = knownName() || "Say who you are");

/** Keeps the name in a `nameField`, and returns it. */
export function keepName(control) {
  localStorage.setItem(NAME, control.value.trim());
  showName();
  return knownName();
}

export function askName() {
  const name = nameField();
  const body = [field("Your name", name, `The log keeps each change under this name. ${NO_SIGNATURE}`)];
  return dialog({ title: "Who is planning?", body, action: "Go on", submit: () => keepName(name) });
}

/** The planner's name. The first change asks for it; undefined if that is declined. */
export const plannerName = async () => knownName() || askName();
