// Which pages are chosen, by click, arrow key or drag.

import { byId, isTyping } from "../common.js";
import { cardOf } from "./cards.js";

const area = byId("documents");
const allCards = () => [...area.querySelectorAll(".card")];
const numberOf = (card) => Number(card.dataset.page);

export const selection = { current: 0, anchor: 0, chosen: new Set() };
let changed = () => {};

export function showSelection() {
  for (const card of allCards()) {
    card.ariaSelected = selection.chosen.has(numberOf(card));
    card.tabIndex = numberOf(card) === selection.current ? 0 : -1;
  }
  changed();
}

export function focusCurrent() {
  cardOf(selection.current)?.focus({ preventScroll: true });
  cardOf(selection.current)?.scrollIntoView({ block: "nearest" });
}

export function choose(number, { shiftKey, ctrlKey, metaKey } = {}) {
  const { chosen } = selection;
  selection.current = number;
  if (shiftKey) {
    const numbers = allCards().map(numberOf);
    const [from, to] = [selection.anchor, number].map((end) => numbers.indexOf(end)).sort((a, b) => a - b);
    selection.chosen = new Set(numbers.slice(from, to + 1));
  } else if (ctrlKey || metaKey) {
    if (!chosen.has(number)) chosen.add(number);
    else if (chosen.size > 1) chosen.delete(number);
    if (!chosen.has(number)) [selection.current] = chosen;
  } else {
    selection.chosen = new Set([number]);
    selection.anchor = number;
  }
  showSelection();
}

// The card in the row above or below that is nearest across.
function inNextRow(from, sign) {
  const { top, left } = from.getBoundingClientRect();
  const places = allCards().map((card) => {
    const box = card.getBoundingClientRect();
    return { card, down: Math.round(sign * (box.top - top)), across: Math.abs(box.left - left) };
  });
  return places.filter(({ down }) => down > 0).sort((a, b) => a.down - b.down || a.across - b.across)[0]?.card;
}

function onKey(event) {
  if (event.defaultPrevented || event.altKey || isTyping(event) || document.querySelector("dialog[open]")) return;
  const [cards, from] = [allCards(), cardOf(selection.current)];
  if (event.ctrlKey || event.metaKey) {
    if (event.key !== "a") return;
    event.preventDefault();
    selection.chosen = new Set(cards.map(numberOf));
    return showSelection();
  }
  const target = {
    ArrowLeft: () => cards[cards.indexOf(from) - 1],
    ArrowRight: () => cards[cards.indexOf(from) + 1],
    ArrowUp: () => inNextRow(from, -1),
    ArrowDown: () => inNextRow(from, 1),
    Home: () => cards[0],
    End: () => cards.at(-1),
  }[event.key];
  if (!target || !from) return;
  event.preventDefault();
  choose(numberOf(target() ?? from), event);
  focusCurrent();
}

// `dragged` is given the page that the chosen ones were let go on, and whether on its far half.
export function watchSelection({ onChange, opened, dragged }) {
  changed = onChange;
  const on = (type, handle) =>
    area.addEventListener(type, (event) => {
      const card = event.target.closest?.(".card");
      if (card) handle(card, event);
    });
  const isAfter = (card, { clientX }) => clientX > card.getBoundingClientRect().left + card.offsetWidth / 2;
  let dragging = false;
  on("click", (card, event) => choose(numberOf(card), event));
  on("dblclick", opened);
  on("dragstart", (card, { dataTransfer }) => {
    if (!selection.chosen.has(numberOf(card))) choose(numberOf(card));
    dataTransfer.setData("application/x-page", card.dataset.page);
    dragging = true;
  });
  on("dragend", () => (dragging = false));
  on("dragover", (card, event) => {
    if (!dragging) return;
    event.preventDefault();
    card.dataset.drop = isAfter(card, event) ? "after" : "before";
  });
  on("dragleave", (card) => delete card.dataset.drop);
  on("drop", (card, event) => {
    event.preventDefault();
    delete card.dataset.drop;
    dragged(numberOf(card), isAfter(card, event));
  });
  document.addEventListener("keydown", onKey);
}
