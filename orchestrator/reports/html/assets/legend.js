// The key to the chart. It has only what the plan has.
"use strict";

function swatch(classes, colour) {
  const node = element("i", { class: `swatch ${classes}` });
  if (colour) node.style.backgroundColor = colour;
  return node;
}

function shapeSwatch(shape, colour, y = 6) {
  const canvas = element("canvas", { class: "swatch sign", width: 28, height: 26 });
  const pen = canvas.getContext("2d");
  pen.scale(2, 2);
  drawShape(pen, shape, 7, y + 0.5, colour);
  return canvas;
}

function legendOf(plant) {
  const { machines, workers, expiry } = plant;
  const bars = machines.flatMap((row) => row.bars);
  const kinds = new Set(bars.map((bar) => bar.kind));
  const signs = new Set(bars.flatMap((bar) => bar.signs));
  const holds = machines.flatMap((row) => row.holds);
  const stands = (kind) => holds.some((hold) => hold.kind === kind && hold.start < hold.end);
  const [closed, offShift] = [machines, workers].map((rows) => rows.some((row) => row.closed.length));
  const expires = (isUnused, label) => [expiry.bars.some((bar) => Boolean(bar.unused) === isUnused), shapeSwatch(...expiryShape(isUnused)), label];
  const entries = [
    ...["minor", "major", "reclean", "closing", "maintenance"].map((kind) => (
      [kinds.has(kind), swatch(`work-${kind}`), WORK_NAMES[kind].toLowerCase()]
    )),
    [bars.some((bar) => bar.pieces.length > 1), swatch("paused"), "paused"],
    [machines.some((row) => row.blocked?.length), swatch("blocked"), "blocked by its lot"],
    [closed || offShift, swatch("closed"), [closed && "closed", offShift && "off shift"].filter(Boolean).join(" or ")],
    [machines.some((row) => row.unstaffed.length), swatch("unstaffed"), "no crew on shift"],
    [plant.orders.some(isLate), swatch("late-mark"), "late order"],
    ...Object.values(SIGNS).map((sign) => [signs.has(sign), shapeSwatch(sign, INK.text, sign.at === "top" ? 12 : 6), sign.label]),
    [machines.some((row) => row.room?.machines.length > 1), swatch("in-room"), "a family runs elsewhere in the room"],
    [stands("dirty"), swatch("thin", SHADE.dirty), "dirty hold"],
    [stands("clean"), swatch("thin", SHADE.clean), "clean hold"],
    [holds.some((hold) => hold.start + hold.limit < hold.end), swatch("over"), "past a hold time"],
    expires(true, "material expires unused"),
    expires(false, "material expires, used up in time"),
    [plant.now !== null, swatch("past"), `the past, until ${plant.clock.text(plant.now ?? 0)}`],
  ];
  return entries.filter(([isShown]) => isShown).map(([, sample, label]) => element("span", {}, sample, label));
}
