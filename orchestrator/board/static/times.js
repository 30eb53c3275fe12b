// Minutes of the plan in fields: as the plant's local time, or as bare minutes in a plan with no dates.

import { input } from "./forms.js";

const hasDates = (clock) => clock instanceof LocalClock;
const wallText = (clock, minute) => new Date(clock.wall(minute) * 60000).toISOString().slice(0, 16);

/** The minute of a wall-clock time: the first if the clocks go back then, and the next one if they skip it. */
function minuteAt({ changes }, wall) {
  const n = changes.findIndex(([, shift], at) => wall - shift < (changes[at + 1]?.[0] ?? Infinity));
  return n ? Math.max(changes[n][0], wall - changes[n][1]) : wall - changes[n][1];
}

export function timeField(clock, minute, attributes = {}) {
  if (!hasDates(clock)) return input({ type: "number", step: 1, placeholder: "minute", value: minute, ...attributes });
  return input({ type: "datetime-local", max: "9999-12-31T23:59", value: minute === null ? null : wallText(clock, minute), ...attributes });
}

/** What a `timeField` holds, as the tables write it. */
export const timeText = (control) => control.value.replace("T", " ");

export const minuteIn = (clock, control) => (hasDates(clock) ? minuteAt(clock, control.valueAsNumber / 60000) : control.valueAsNumber);

export const shortTime = (clock, minute) => (hasDates(clock) ? `${clock.day(minute)} ${timeOfDay(clock.wall(minute))}` : `minute ${minute}`);

/** The nearest minute that is a multiple of `step` on the plant's clock. */
export function rounded(clock, minute, step) {
  const shift = hasDates(clock) ? clock.wall(Math.round(minute)) - Math.round(minute) : 0;
  return Math.round((minute + shift) / step) * step - shift;
}

/** The present minute if the plan's open work is going on, and else the minute at which that begins. */
export function presentIn({ clock, since, now, workEnds }) {
  const first = Math.max(0, now ?? since);
  // A shift of the clock is the plan's start plus the zone's offset, and the reader is taken to be in the plant's zone.
  const present = hasDates(clock) ? minuteAt(clock, Math.floor(Date.now() / 60000) - new Date().getTimezoneOffset()) : first;
  return first < present && present < workEnds ? present : first;
}

export const shiftText = (minutes) => `${durationText(Math.abs(minutes))} ${minutes > 0 ? "later" : "earlier"}`;
