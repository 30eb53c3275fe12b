// The form that asks when an urgent order can be ready.

import { dialog, field, fields, input, keepName, nameField, searchTime, suggesting } from "./forms.js";
import { go, perform, runAddress } from "./runs.js";
import { presentIn, timeField, timeText } from "./times.js";
import { note } from "./ui.js";

export async function askForDate({ plan, plant }) {
  const [order, product] = [input({ required: true }), suggesting(plan.products)];
  const [quantity, due] = [input({ type: "number", min: 0, step: "any" }), timeField(plant.clock, null)];
  const [now, seconds, who] = [timeField(plant.clock, presentIn(plant), { required: true }), searchTime(30), nameField()];
  const body = [
    note(`The search looks for the earliest date that makes no other order late, and for what earlier dates cost. ${plan.name} stays as it is.`),
    fields(field("Order", order), field("Product", product)),
    fields(field("Quantity", quantity), field("Wanted by", due, "Empty: as soon as possible.")),
    fields(field("The floor has followed the plan until", now), field("Search time", seconds)),
    field("Your name", who),
  ];
  const submit = (place) => perform("promise", {
    plan: plan.name, by: keepName(who), now: timeText(now), seconds: Number(seconds.value),
    orders: [{ order: order.value, product: product.value, quantity: quantity.value, due: timeText(due) }],
  }, place);
  const run = await dialog({ title: "Ask for an urgent order's date", body, action: "Ask", submit });
  if (run) go(runAddress(run));
}
