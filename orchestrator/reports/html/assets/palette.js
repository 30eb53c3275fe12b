// The chart's font, colours and textures. The legend in gantt.css repeats some of them.
"use strict";

const FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, "Liberation Sans", sans-serif';
const INK = { text: "#17222e", muted: "#566372", rule: "#e6eaef", grid: "#cfd6de", band: "#f1f4f8", late: "#b3261e", now: "#1f3a5f" };
const SHADE = { closed: "#e0e4ea", unstaffed: "#f2f3f6", past: "#f3ecdc99", blocked: "#a85a10", dirty: "#d8bb92", clean: "#96d8dc" };
const CLEAN_COLOURS = { minor: "#aeb7c2", major: "#5b6775", reclean: "#127a80", closing: "#17222e" };
const NARROW_CLEAN_COLOURS = { minor: "#c0c7d0", major: "#808994", reclean: "#48989d", closing: "#4c545d" };
const MAINTENANCE_COLOUR = "#4a3a7a";
const FAMILY_COLOURS = [
  "#6aaee8", "#f5a94e", "#6cc795", "#d996cf", "#ead65a", "#62cdd4", "#f29186", "#a79df0",
  "#b4cf62", "#c9a27e", "#b5dcf7", "#f9c6d7", "#b6e8cf", "#fbd9a8", "#d8c9f5", "#93a9bd",
];

const familyColour = (family) => FAMILY_COLOURS[family.number % FAMILY_COLOURS.length];
/** When the colours run out, they come again with a white band at the bottom, the top, or both. */
const familyBands = (family) => Math.floor(family.number / FAMILY_COLOURS.length) % 4;

function hatch(context, ground) {
  const tile = element("canvas", { width: 10, height: 10 });
  const pen = Object.assign(tile.getContext("2d"), { fillStyle: ground, strokeStyle: "#fffc", lineWidth: 2 });
  pen.fillRect(0, 0, 10, 10);
  pen.stroke(new Path2D("M-5 5L5 -5M-5 15L15 -5M5 15L15 5"));
  const pattern = context.createPattern(tile, "repeat");
  pattern.setTransform(new DOMMatrix().scale(0.5));
  return pattern;
}

function dashes(context) {
  const tile = element("canvas", { width: 4, height: 4 });
  Object.assign(tile.getContext("2d"), { fillStyle: INK.text }).fillRect(0, 0, 2, 4);
  return context.createPattern(tile, "repeat");
}
