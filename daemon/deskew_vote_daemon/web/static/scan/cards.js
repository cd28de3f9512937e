// The card of each page.

import { inWords, rounded } from "../angle.js";
import { byId } from "../common.js";
import { loadWhenSeen } from "./thumbnails.js";

const DROPPED = { blank: "Blank", separator: "Separator", "separator's back": "Separator's back" };
const ROTATIONS = { 90: "↻ 90°", 180: "↻ 180°", 270: "↺ 90°" };
const DOUBTS = {
  skew: "Crooked?",
  rotation: "Upright?",
  blank: "Blank?",
  collation: "Paired right?",
  separator: "First page?",
  start: "New document?",
  missing: "Page missing?",
};
const api = byId("scan").dataset.api;
const cards = new Map();

export const openDoubts = (page) => (page.checked ? [] : page.doubts);

export const fromTemplate = (id) => byId(id).content.firstElementChild.cloneNode(true);

export const cardOf = (number) => cards.get(number);

export function newCard(page) {
  const card = fromTemplate("card");
  card.dataset.page = page.page;
  if (byId("scan").dataset.pictures) loadWhenSeen(card.querySelector("img"), `${api}/pages/${page.page}/thumbnail`);
  else card.querySelector(".sheet").classList.add("missing");
  return fill(card, page);
}

function fill(card, page) {
  if (card.page === page) return card;
  card.page = page;
  const [doubt] = openDoubts(page);
  const mark = page.dropped ? (DROPPED[page.dropped] ?? "Dropped") : DOUBTS[doubt?.kind];
  card.classList.toggle("dropped", Boolean(page.dropped));
  card.classList.toggle("doubted", Boolean(doubt));
  card.style.setProperty("--turn", `${page.skew + page.rotation}deg`);
  card.querySelector("b").textContent = [page.page, page.side].filter(Boolean).join(" · ");
  const turns = [ROTATIONS[page.rotation], rounded(page.skew) && inWords(page.skew)];
  card.querySelector(".quiet").textContent = turns.filter(Boolean).join(", ");
  card.querySelector(".badge").textContent = mark ?? "";
  card.querySelector(".badge").classList.toggle("warn", !page.dropped);
  card.title = [page.barcode, ...openDoubts(page).map(({ words }) => words)].filter(Boolean).join("\n");
  return card;
}

export function keptCard(page) {
  if (!cards.has(page.page)) cards.set(page.page, newCard(page));
  return fill(cards.get(page.page), page);
}
