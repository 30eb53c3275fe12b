// A bar in words, for the chart's tooltip.
"use strict";

const WORK_NAMES = {
  run: "Run", minor: "Minor clean", major: "Major clean", reclean: "Reclean", closing: "Closing clean", maintenance: "Maintenance",
};
const HOLD_NAMES = { dirty: "Dirty for", clean: "Clean for", wait: "Held for", lag: "Lag of" };

function describeBar(bar, clock) {
  if (bar.kind === "expiry") {
    const facts = [["Expires", clock.text(bar.start)], ["Quantity", bar.quantity], ["Unused", bar.unused || "nothing"]];
    return [element("strong", {}, bar.name), factList(facts)];
  }
  const work = bar.whole ?? bar;
  const { step, steps, kind, row: machine } = work;
  const paused = bar.end - bar.start - bar.minutes;
  const time = [
    [machine.isStep ? "Step" : "Machine", machine.name + (machine.room ? `, in ${machine.room.name}` : "")],
    ["From", clock.text(bar.start)],
    ["To", clock.text(bar.end)],
    [WORK_NAMES[kind], durationText(bar.minutes) + (paused ? `, and ${durationText(paused)} paused` : "")],
    ["Crew", crewText(work)],
  ];
  if (!step) {
    const window = kind === "maintenance" && `${clock.text(work.earliest)} to ${clock.text(work.latest)}`;
    const late = window && work.end > work.latest && durationText(work.end - work.latest);
    const facts = [...time, ["Window", window], ["Late by", late], ...work.holds.map(holdFact)];
    return [element("strong", {}, `${WORK_NAMES[kind]} ${work.name}`.trim()), factList(facts)];
  }
  const isRun = kind === "run";
  const names = steps.map((own) => own.name).join(", ");
  const facts = [
    ...steps.map(({ order }) => ["Order", `${order.name}, ${verdict(order)}`]),
    ["Product", [...new Set(steps.map((own) => own.order.product))].filter(Boolean).join(", ")],
    ["Family", step.family.name],
    ...time,
    ["Tools", isRun && steps.flatMap((own) => own.tools).join(", ")],
    ...steps.flatMap((own) => [...own.holds.map(holdFact), ...own.facts]),
  ];
  return [element("strong", {}, isRun ? names : `${WORK_NAMES[kind]} before ${names}`), factList(facts)];
}

function holdFact({ kind, start, end, limit }) {
  const over = end - start - limit;
  return [HOLD_NAMES[kind], `${durationText(end - start)}, ${over > 0 ? `${durationText(over)} over` : "within"} the limit of ${durationText(limit)}`];
}
