// The elements that all pages are made of. Strings become text, never markup.

const isShown = (child) => child || child === 0;
const flat = (children) => children.flat(Infinity).filter(isShown);

/** An element. Attributes and children that are false or missing are left out, and `onclick` and the like become listeners. */
export function h(tag, attributes = {}, ...children) {
  const node = element(tag, {}, ...flat(children));
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value !== null && value !== undefined) node.setAttribute(name, value === true ? "" : value);
  }
  return node;
}

export const fill = (node, ...children) => node.replaceChildren(...flat(children));
export const note = (...children) => h("p", { class: "note" }, ...children);
export const badge = (text, kind = text) => h("span", { class: `badge ${kind.replaceAll(" ", "-")}` }, text);
export const counted = (count, one, many = `${one}s`) => `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

/** A button whose action may be slow or fail. It cannot be pressed twice, and a failure is shown. */
export function button(label, action, attributes = {}) {
  const node = h("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", async () => {
    if (node.ariaBusy) return;
    node.ariaBusy = "true";
    try {
      await action();
    } catch (error) {
      toast(error);
    }
    node.ariaBusy = null;
  });
  return node;
}

/** Each heading is a text, or a pair of a text and a class. A row is a list of cells, or an element. */
export function table(headings, rows) {
  const columns = headings.map((heading) => [heading].flat());
  const head = h("tr", {}, columns.map(([text, kind]) => h("th", { scope: "col", class: kind }, text)));
  const row = (cells) => (Array.isArray(cells) ? h("tr", {}, cells.map((cell, n) => h("td", { class: columns[n][1] }, cell))) : cells);
  const body = h("tbody");
  for (const cells of rows) body.append(row(cells));
  return h("div", { class: "scrolls" }, h("table", {}, h("thead", {}, head), body));
}

/** A list that shows its first items, and a button for more. */
export function shortList(things, describe, most = 8) {
  const list = h("ul", { class: "list" });
  const more = button("", () => extend(200), { class: "link" });
  function extend(count) {
    const shown = list.children.length;
    list.append(...things.slice(shown, shown + count).map((thing) => h("li", {}, describe(thing))));
    more.textContent = `${(things.length - list.children.length).toLocaleString("en")} more`;
    more.hidden = list.children.length === things.length;
  }
  extend(most);
  return [list, more];
}

const PLACE = /^(.+?)(?:, row (\d+))?(?:, column (.+?))?: (.*)$/s;

/** Mistakes or warnings. Those that name rows are a table. */
export function findings(lines) {
  const parts = lines.map((line) => PLACE.exec(line)?.slice(1) ?? ["", "", "", line]);
  if (!parts.some(([, row]) => row)) return h("ul", { class: "findings" }, lines.map((line) => h("li", {}, line)));
  return h("div", { class: "findings" }, table(["Sheet", ["Row", "number"], "Column", ["What is wrong", "prose"]], parts));
}

export function errorBox({ message, details = [] }) {
  return h("div", { class: "alert", role: "alert" }, h("b", {}, message), details.length > 0 && findings(details));
}

/** One message at the foot of the window. An error stays until it is closed or replaced. */
export function toast(message, ...actions) {
  const isError = message instanceof Error;
  if (isError && !("status" in message)) reportError(message);
  const node = h("div", { class: isError ? "toast refused" : "toast" },
    h("div", {}, h("b", {}, isError ? message.message : message), message.details?.slice(0, 4).map((line) => h("p", {}, line))),
    actions,
    h("button", { class: "close", "aria-label": "Close", onclick: () => node.remove() }, "×"));
  fill(byId("toasts"), node);
  if (!isError) setTimeout(() => node.remove(), 6000);
}

export const clearToast = () => fill(byId("toasts"));

/** An instant in the reader's time zone, such as `Tue 23 Mar 2027, 06:10`. */
export function instantText(iso) {
  if (!iso) return "";
  const date = new Date(iso);
  const day = `${WEEKDAYS[date.getDay()]} ${date.getDate()} ${MONTHS[date.getMonth()]} ${date.getFullYear()}`;
  return `${day}, ${twoDigits(date.getHours())}:${twoDigits(date.getMinutes())}`;
}
