// What every page has: long lists that unfold, and tables that sort.
"use strict";

/** Children that are strings become text, never markup. */
function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const byId = (id) => document.getElementById(id);
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

function fold(list, folded) {
  list.classList.toggle("folded", folded);
  const button = list.querySelector(".unfold");
  if (!button) return;
  button.setAttribute("aria-expanded", !folded);
  button.textContent = folded ? button.dataset.label : "Show fewer";
}

function sortTable(heading) {
  const table = heading.closest("table");
  const numeric = heading.classList.contains("number");
  const before = heading.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : numeric;
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return [cell.dataset.value ?? cell.textContent, row];
  });
  keyed.sort(([a], [b]) => (descending ? -1 : 1) * (a - b || naturalOrder(a, b)));
  for (const [, row] of keyed) table.tBodies[0].append(row);
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
}

document.addEventListener("click", ({ target }) => {
  if (target.matches(".unfold")) {
    const list = target.closest(".long");
    fold(list, !list.classList.contains("folded"));
    if (list.classList.contains("folded")) target.scrollIntoView({ block: "nearest" });
  } else if (target.matches("th .sort")) {
    sortTable(target.closest("th"));
  }
});
