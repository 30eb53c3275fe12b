// A run on the workers, followed until it ends.

import { Refusal, get, post, route } from "./api.js";
import { knownName, plannerName } from "./forms.js";
import { MAIN_KPIS, kpiCards, shownKeys } from "./kpis.js";
import { badge, button, fill, h } from "./ui.js";

const POLL_MILLISECONDS = 400;
const STATE_BADGES = { running: "running", finished: "on time", stopped: "plain", interrupted: "at risk", failed: "late" };
export const RUN_NAMES = { solve: "New plan", improve: "Improvement", replan: "Replan", promise: "Urgent order", scenarios: "Scenarios", tune: "Tuning" };

export const runBadge = (run) => badge(run.state, STATE_BADGES[run.state]);
export const runAddress = (run) => route`#/run/${run.id}`;
export const planAddress = (name) => route`#/plan/${name}`;
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Shows a run's progress in `place`, and returns the run once it has ended; null if `place` leaves the page first. */
export async function follow(run, place) {
  const [text, bar, best] = [h("p", { role: "status" }), h("progress", { max: 1, "aria-label": "Progress" }), h("div", { class: "kpis" })];
  const stop = button("Stop and keep the best", async () => {
    await post(route`runs/${run.id}/stop`, { by: knownName() || run.by });
    Object.assign(stop, { disabled: true, textContent: "Stopping…" });
  });
  const box = h("div", { class: "progress" }, h("div", { class: "course" }, text, bar), best, stop);
  fill(place, box);
  box.scrollIntoView({ block: "nearest" });
  let first = null;
  while (run.state === "running") {
    const { phase, seconds = 0, share, kpis } = run.progress ?? {};
    text.textContent = phase ? `Searching for ${Math.round(seconds)} s: ${phase}` : "Starting the workers";
    if (share) bar.value = share;
    first ??= kpis;
    if (kpis) fill(best, kpiCards(shownKeys(MAIN_KPIS.slice(0, 4), kpis), kpis, first));
    await pause(POLL_MILLISECONDS);
    if (!box.isConnected) return null;
    try {
      run = await get(route`runs/${run.id}`);
    } catch (error) {
      if (error.status) throw error;
      run = { ...run, progress: { ...run.progress, phase: "the server does not answer" } };
    }
  }
  fill(place);
  return run;
}

/** Why a run has no result, as an error; null if it has one. */
export function failureOf(run) {
  if (run.state === "interrupted") return new Refusal(500, { error: "The run was interrupted. You can resume it under Plans." });
  if (run.state === "failed") return new Refusal(422, { error: run.error ?? "The run has failed.", details: run.details });
  return null;
}

/** Starts a run and follows it in `place`. Throws if it fails. */
export async function perform(kind, request, place) {
  const run = await follow(await post(`runs/${kind}`, request), place);
  if (run && failureOf(run)) throw failureOf(run);
  return run;
}

export function resumeButton(run) {
  return run.can_resume && button("Resume", async () => {
    const by = await plannerName();
    if (by) go(runAddress(await post(route`runs/${run.id}/resume`, { by })));
  }, { class: run.state === "interrupted" && "primary" });
}

/** Opens an address, or opens it again. */
export function go(address) {
  if (location.hash === address) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = address;
}
