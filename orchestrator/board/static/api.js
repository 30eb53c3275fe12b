// Calls to the board's server. The token goes with each in a header, so no other site can make the browser send it.

const TOKEN = "pharmsched-token";

export const setToken = (token) => localStorage.setItem(TOKEN, token);

/** A refusal by the server; with the status 0, no answer at all. */
export class Refusal extends Error {
  constructor(status, { error, details = [], ...more }) {
    super(error);
    Object.assign(this, { status, details, more });
  }
}

/** A path in which each value is escaped: route`plans/${name}`. */
export const route = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

async function call(path, options = {}) {
  const headers = { Authorization: `Bearer ${localStorage.getItem(TOKEN) ?? ""}`, ...options.headers };
  let response;
  try {
    response = await fetch(`api/v1/${path}`, { ...options, headers, cache: "no-store" });
  } catch {
    throw new Refusal(0, { error: "The board's server does not answer. What was saved before is safe." });
  }
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new Refusal(response.status, { error: `The server answered with the status ${response.status}.`, ...body });
}

export const get = async (path) => (await call(path)).json();

export async function post(path, body = {}) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return (await call(path, options)).json();
}

export async function upload(file) {
  const options = { method: "POST", headers: { "Content-Type": "application/octet-stream" }, body: file };
  return (await call(route`uploads?name=${file.name}`, options)).json();
}

/** Saves a file of the server's under this name. */
export async function download(path, name) {
  const content = new Blob([await (await call(path)).blob()], { type: "application/octet-stream" });
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
