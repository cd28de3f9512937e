// Pairing up the fronts and backs of a duplex scan, by saying which of them have no other side.

import { byId, onControls, plural } from "../common.js";
import { fromTemplate, newCard } from "./cards.js";
import { collate, sheets } from "./plan.js";

const dialog = byId("pairing");
const lone = new Set();
const sides = new Map();
let plan = [];
let done = () => {};

const pairs = () => sheets(plan, lone, byId("backs-in-order").checked);

function side(page) {
  if (!page) return fromTemplate("no-side");
  if (!sides.has(page.page)) {
    const made = fromTemplate("side");
    const card = newCard(page);
    card.role = "none";
    card.draggable = false;
    made.prepend(card);
    made.querySelector("input").value = page.page;
    made.querySelector("input").checked = lone.has(page.page);
    made.querySelector("label span").textContent = page.side === "front" ? "Has no back" : "Has no front";
    sides.set(page.page, made);
  }
  return sides.get(page.page);
}

function draw() {
  const found = pairs();
  const rows = found.map((pair) => {
    const row = document.createElement("li");
    row.append(...pair.map(side));
    return row;
  });
  byId("pairs").replaceChildren(...rows);
  const single = found.filter((pair) => pair.includes(undefined)).length;
  byId("pair-count").textContent = `${plural(found.length, "sheet")}, ${single} with one side`;
}

export function openPairing(current, whenPaired) {
  [plan, done] = [current, whenPaired];
  sides.clear();
  draw();
  dialog.showModal();
}

dialog.addEventListener("change", ({ target }) => {
  if (target.id !== "backs-in-order") lone[target.checked ? "add" : "delete"](Number(target.value));
  draw();
  target.focus();
});
onControls(dialog, {
  cancel: () => dialog.close(),
  collate() {
    dialog.close();
    done(collate(plan, pairs()));
  },
});
