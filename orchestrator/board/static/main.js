// Shows the page that the address names.

import { setToken } from "./api.js";
import { askName, field, input, showName } from "./forms.js";
import { homePage } from "./home.js";
import { logPage } from "./log.js";
import { planPage } from "./plan.js";
import { runPage } from "./run.js";
import { startPage } from "./start.js";
import { button, clearToast, errorBox, fill, h, note } from "./ui.js";

// A page gets its element, a signal that ends with it, and the rest of the address.
const PAGES = { "": homePage, new: startPage, log: logPage, plan: planPage, run: runPage };

let leaving = new AbortController();

async function show() {
  // The token comes in the part of the address that no server or proxy sees, and does not stay in the history.
  if (location.hash.startsWith("#token=")) {
    setToken(decodeURIComponent(location.hash.slice("#token=".length)));
    history.replaceState(null, "", "#/");
  }
  leaving.abort();
  leaving = new AbortController();
  clearToast();
  for (const open of document.querySelectorAll("dialog")) open.close();
  const page = h("main", { id: "page" });
  byId("page").replaceWith(page);
  try {
    const [name = "", ...rest] = location.hash.split("/").slice(1).map(decodeURIComponent);
    for (const link of document.querySelectorAll(".top nav a")) link.ariaCurrent = link.hash === `#/${name}` ? "page" : null;
    document.title = "Planning board";
    await (Object.hasOwn(PAGES, name) ? PAGES[name] : homePage)(page, leaving.signal, ...rest);
  } catch (error) {
    if (!page.isConnected) return;
    if (!("status" in error)) reportError(error);
    page.className = "";
    fill(page, error.status === 401 ? tokenForm() : h("section", {}, errorBox(error), button("Try again", show)));
  }
}

function tokenForm() {
  const token = input({ type: "password", required: true, pattern: "\\s*[!-~]+\\s*" });
  const onsubmit = (event) => {
    event.preventDefault();
    setToken(token.value.trim());
    show();
  };
  return h("section", { class: "narrow" }, h("form", { onsubmit },
    h("h2", {}, "This board needs its token"),
    note("The command that started the board has printed an address with the token in it. Open that, or paste the token here."),
    field("Token", token),
    h("div", { class: "actions" }, h("button", { class: "primary" }, "Open the board"))));
}

// A file that misses its place would otherwise replace the page.
for (const event of ["dragover", "drop"]) addEventListener(event, (own) => own.preventDefault());
addEventListener("hashchange", show);
byId("who").addEventListener("click", askName);
showName();
show();
