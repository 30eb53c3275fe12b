// The small signs on bars, and the thin lines beside them, that show the plant's rules.
"use strict";

/** Each sign is a path around its middle, about 8 pixels wide. `on` is the bar, and `at` the place on it. */
const SIGNS = {
  load: { label: "several lots in one load", on: "run", at: "start", stroke: "M-3.5 -3H3.5M-3.5 0H3.5M-3.5 3H3.5" },
  lag: { label: "lag from another step", on: "run", at: "start", fill: "M-3 -4L3.5 0L-3 4Z" },
  tied: { label: "same machine as another step", on: "run", at: "start", stroke: "M-3.5 -4V0A3.5 3.5 0 0 0 3.5 0V-4" },
  ban: { label: "some families may not follow", on: "run", at: "end", stroke: "M-3.5 0A3.5 3.5 0 1 0 3.5 0A3.5 3.5 0 1 0 -3.5 0M-2.5 2.5L2.5 -2.5" },
  campaign: { label: "major clean at a campaign limit", on: "clean", at: "top", fill: "M-4 -9H4L0 -3Z" },
  pin: { label: "pinned", on: "run", at: "top", fill: "M-3.2 -8A3.2 3.2 0 1 1 3.2 -8L0 -1.5Z" },
};
const SIGN_WIDTH = 11;
const DIAMOND = "M0 -6L5.5 0L0 6L-5.5 0Z";

const pathCache = new Map();
function pathOf(text) {
  if (!pathCache.has(text)) pathCache.set(text, new Path2D(text));
  return pathCache.get(text);
}

function drawShape(pen, { fill, stroke }, x, y, colour = INK.text) {
  pen.translate(x, y);
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 1.3 });
  if (fill) pen.fill(pathOf(fill));
  if (stroke) pen.stroke(pathOf(stroke));
  pen.translate(-x, -y);
}

const expiryShape = (isUnused) => [isUnused ? { fill: DIAMOND } : { stroke: DIAMOND }, isUnused ? INK.late : INK.muted];

/** Draws as many of a bar's signs as fit between `left` and `right`, and returns the room that they leave. */
function drawSigns(pen, bar, left, right, y) {
  for (const sign of bar.signs) {
    if (sign.at === "top") {
      if (left < right) drawShape(pen, sign, sign.on === "run" ? left : (left + right) / 2, y);
    } else if (right - left > SIGN_WIDTH) {
      drawShape(pen, sign, sign.at === "start" ? left + 6.5 : right - 6.5, y);
      if (sign.at === "start") left += SIGN_WIDTH;
      else right -= SIGN_WIDTH;
    }
  }
  return [left, right];
}

/** Under a row: the times that its machine stands dirty or clean against a limit, and every time past a limit. */
function drawHolds(painter, row, y) {
  const { from, to } = painter.view;
  for (let n = firstEndingFrom(row.holds, from); row.holds[n]?.start <= to; n++) {
    const { kind, start, end, limit } = row.holds[n];
    if (end <= from) continue;
    if (SHADE[kind] && start < end) painter.shade([[start, end]], SHADE[kind], y + LINE - 4, 2);
    if (start + limit < end) painter.shade([[start + limit, end]], INK.late, y + LINE - 5, 4);
  }
}

/** Above a row: the runs on the other machines in its room, in their families' colours. */
function drawRoom(painter, row, y) {
  const { from, to } = painter.view;
  for (const other of row.room.machines) {
    if (other === row) continue;
    for (let n = firstEndingFrom(other.bars, from); other.bars[n]?.start <= to; n++) {
      const { kind, step, start, end } = other.bars[n];
      if (kind === "run") painter.shade([[start, end]], familyColour(step.family), y + 0.5, 2.5);
    }
  }
}
