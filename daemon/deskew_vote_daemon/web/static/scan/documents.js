// Draws a plan: a section for each document, with its name in a field and its pages as cards.

import { byId, plural, withoutPdf } from "../common.js";
import { fromTemplate, keptCard } from "./cards.js";
import { kept } from "./plan.js";

const area = byId("documents");
const { api } = byId("scan").dataset;
const fields = () => [...area.querySelectorAll("input:not([hidden])")];
const content = (pages) => JSON.stringify(kept(pages).map(({ page }) => page));
const turns = (pages) => JSON.stringify(kept(pages).map(({ skew, rotation }) => [skew, rotation]));

// Sections are kept from one drawing to the next, so that a name that is being typed is not lost.
export function drawPlan(plan, scan) {
  const known = new Map(scan.documents.map((each) => [content(each.pages), each]));
  while (area.children.length > plan.length) area.lastElementChild.remove();
  let count = 0;
  plan.forEach((document, index) => {
    const section = area.children[index] ?? area.appendChild(fromTemplate("document"));
    const [pages, before] = [kept(document.pages), known.get(content(document.pages))];
    count += Boolean(pages.length);
    section.querySelector("h2").textContent = pages.length ? `Document ${count}` : "Left out";
    section.querySelector("h2").classList.toggle("unseen", pages.length > 0);
    drawName(section.querySelector("input"), { index, count, pages, name: document.name, usual: before?.name });
    section.querySelector("input").readOnly = Boolean(scan.locked) && !before?.in_outbox;
    const dropped = document.pages.length - pages.length;
    section.querySelector(".quiet").textContent = plural(pages.length, "page") + (dropped ? `, ${dropped} dropped` : "");
    const join = section.querySelector("[data-do=join]");
    join.hidden = !index || Boolean(scan.locked);
    join.dataset.page = document.pages[0].page;
    drawResult(section, before && turns(before.pages) === turns(document.pages) ? before : {});
    const [list, cards] = [section.querySelector("ol"), document.pages.map(keptCard)];
    list.ariaLabel = pages.length ? `Pages of document ${count}` : "Pages that are left out";
    if (list.children.length !== cards.length || cards.some((card, at) => list.children[at] !== card)) list.replaceChildren(...cards);
  });
}

function drawName(field, { index, count, pages, name, usual }) {
  field.hidden = !pages.length;
  field.ariaLabel = `Name of document ${count}`;
  field.placeholder = pages.find((page) => page.barcode)?.barcode ?? "Named automatically";
  field.dataset.index = index;
  const isBeingTyped = field === document.activeElement && field.value !== field.defaultValue;
  field.defaultValue = name || withoutPdf(usual ?? "");
  if (!isBeingTyped) field.value = field.defaultValue;
  isAllowed(field);
}

function drawResult(section, { result, pages = [], in_outbox, can_deliver, is_coming }) {
  const which = `?first_page=${kept(pages)[0]?.page}`;
  const [link, again] = [section.querySelector("a"), section.querySelector("[data-do=post]")];
  link.hidden = !result || !in_outbox;
  link.href = `${api}/results/${result}${which}`;
  section.querySelector(".left").hidden = !result || in_outbox;
  section.querySelector(".left").textContent = is_coming ? "Being made again" : "Has left the outbox";
  again.hidden = !result || !can_deliver || is_coming;
  again.dataset.url = `${api}/results/${result}/deliver${which}`;
}

export const isNameUnfinished = () => fields().some(({ value, defaultValue }) => value !== defaultValue);

// The daemon has the last word on a name. The usual slips are caught here, while the field is at hand.
function isAllowed(field) {
  const isRefused = /[/\\]|^\s*\./.test(field.value);
  field.setCustomValidity(isRefused ? "A name cannot have a slash, or begin with a dot." : "");
  field.ariaInvalid = String(isRefused);
  return !isRefused;
}

// `named` is given a document's place and its new name. `left` is given the page to go on from.
export function watchNames({ named, typed, left, finished }) {
  const commit = (field) => {
    const name = field.value.trim();
    const isNew = name !== field.defaultValue;
    field.value = field.defaultValue;
    if (isNew) named(Number(field.dataset.index), withoutPdf(name));
  };
  const on = (type, handle) => area.addEventListener(type, (event) => event.target.matches("input") && handle(event.target, event));
  on("input", (field, event) => (isAllowed(field), typed(field, event)));
  on("focusout", (field) => field.value !== field.defaultValue && commit(field));
  on("keydown", (field, event) => {
    if (event.isComposing) return;
    if (event.key === "Escape") field.value = field.defaultValue;
    if (!["Tab", "Enter", "Escape"].includes(event.key)) return;
    if (!isAllowed(field)) {
      event.preventDefault();
      event.stopPropagation();
      return field.reportValidity();
    }
    commit(field);
    if (event.ctrlKey || event.metaKey) return;
    const next = event.key === "Tab" && fields()[fields().indexOf(field) + (event.shiftKey ? -1 : 1)];
    if (next) enter(next);
    else if (event.key !== "Tab") left(Number(field.closest("section").querySelector(".card").dataset.page));
    else if (event.shiftKey || !finished()) return;
    event.preventDefault();
  });
}

// The document's first page comes into view too, since the name is read off it.
export function enter(field) {
  field.closest("section").querySelector(".card").scrollIntoView({ block: "nearest" });
  field.scrollIntoView({ block: "nearest" });
  field.focus({ preventScroll: true });
  field.select();
}
