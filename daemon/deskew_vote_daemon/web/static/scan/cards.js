// Draws a plan: a section for each document, and a card for each page.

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
  start: "First page?",
  missing: "Page missing?",
};
const api = byId("scan").dataset.api;
const cards = new Map();

export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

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
  card.title = [page.barcode, ...openDoubts(page).map(({ reason }) => reason)].filter(Boolean).join("\n");
  card.ariaLabel = [`Page ${page.page}`, page.side, ...turns, mark].filter(Boolean).join(", ");
  return card;
}

function keptCard(page) {
  if (!cards.has(page.page)) cards.set(page.page, newCard(page));
  return fill(cards.get(page.page), page);
}

// `delivered` are the documents as the server has them. With changes, names are not known yet.
export function drawPlan(plan, delivered, locked) {
  let count = 0;
  const sections = plan.map((pages, index) => {
    const section = fromTemplate("document");
    const kept = pages.filter(({ dropped }) => !dropped);
    const { name, result } = delivered?.[index] ?? {};
    const barcode = kept.find((page) => page.barcode)?.barcode;
    const title = kept.length ? name || barcode || `Document ${count + 1}` : "Left out";
    count += Boolean(kept.length);
    section.querySelector(".name").textContent = title;
    section.querySelector(".quiet").textContent =
      plural(kept.length, "page") + (kept.length < pages.length ? `, ${pages.length - kept.length} dropped` : "");
    const join = section.querySelector("button");
    if (index && !locked) join.dataset.page = pages[0].page;
    else join.remove();
    const link = section.querySelector("a");
    if (result) link.href = `${api}/results/${result}`;
    else link.remove();
    section.querySelector("ol").ariaLabel = title;
    section.querySelector("ol").append(...pages.map(keptCard));
    return section;
  });
  byId("documents").replaceChildren(...sections);
}
