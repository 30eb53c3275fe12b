// Minutes of the plan as text and as ticks of an axis. The browser's time zone and locale play no part.
"use strict";

const HOUR = 60;
const DAY = 24 * HOUR;
const WEEK = 7 * DAY;
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const FIRST_MONDAY = 4 * DAY; // 5 January 1970
const TICK_STEPS = [1, 5, 15, 30, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, WEEK];

const modulo = (a, b) => ((a % b) + b) % b;
const twoDigits = (number) => String(number).padStart(2, "0");
const timeOfDay = (wall) => `${twoDigits(Math.floor(modulo(wall, DAY) / HOUR))}:${twoDigits(modulo(wall, HOUR))}`;

function durationText(minutes) {
  const parts = [[Math.floor(minutes / DAY), "d"], [Math.floor((minutes % DAY) / HOUR), "h"], [minutes % HOUR, "min"]];
  return parts.filter(([count]) => count).map((part) => part.join(" ")).join(" ") || "0 min";
}

function* multiples(step, from, to, origin = 0) {
  for (let at = Math.ceil((from - origin) / step) * step + origin; at < to; at += step) yield at;
}

/** The shortest round step of at least so many minutes. */
const tickStep = (least) => TICK_STEPS.find((step) => step >= least) ?? WEEK * 2 ** Math.ceil(Math.log2(least / WEEK));

/** A plan with dates. `changes` holds pairs: from this minute on, add this to get wall-clock minutes since 1970. */
class LocalClock {
  constructor(changes) {
    this.changes = changes;
  }

  wall(minute) {
    return minute + (this.changes.findLast(([from]) => from <= minute) ?? this.changes[0])[1];
  }

  day(minute) {
    const date = new Date(this.wall(minute) * 60000);
    return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  }

  text(minute) {
    const date = new Date(this.wall(minute) * 60000);
    return `${WEEKDAYS[date.getUTCDay()]} ${date.toISOString().split("T")[0]} ${timeOfDay(this.wall(minute))}`;
  }

  ticks(from, to, least) {
    const step = tickStep(least);
    return this.changes.flatMap(([start, shift], n) => {
      const end = Math.min(to, this.changes[n + 1]?.[0] ?? to);
      return [...multiples(step, Math.max(from, start), end, FIRST_MONDAY - shift)].map((minute) => {
        const major = modulo(minute + shift, DAY) === 0;
        return { minute, major, label: major ? this.day(minute) : timeOfDay(minute + shift) };
      });
    });
  }
}

/** A plan of several days with no dates. Day 1 starts at minute 0. */
class DayClock {
  day(minute) {
    return `day ${Math.floor(minute / DAY) + 1}`;
  }

  text(minute) {
    return `minute ${minute}` + (minute < 0 ? "" : ` (${this.day(minute)}, ${timeOfDay(minute)})`);
  }

  ticks(from, to, least) {
    return [...multiples(tickStep(least), from, to)].map((minute) => {
      const major = minute % DAY === 0;
      return { minute, major, label: major ? this.day(minute) : timeOfDay(minute) };
    });
  }
}

/** A short plan with no dates, such as a job shop. */
class MinuteClock {
  day() {
    return "minute";
  }

  text(minute) {
    return `minute ${minute}`;
  }

  ticks(from, to, least) {
    const power = 10 ** Math.max(0, Math.floor(Math.log10(least)));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
    return [...multiples(step, from, to)].map((minute) => ({ minute, major: false, label: String(minute) }));
  }
}

function clockOf({ clock, until }) {
  if (clock) return new LocalClock(clock);
  return until > 3 * DAY ? new DayClock() : new MinuteClock();
}
