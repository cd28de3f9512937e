// The search page. The hits follow what is typed, and each can be renamed or delivered again.

import { NO_ANSWER, byId, post, rescueFocus, tell } from "./common.js";
import { patch } from "./patch.js";
import { askForName } from "./rename.js";

const TYPING_MS = 250;
const COMING_MS = 1000;
const [field, filters] = ["find", "filters"].map(byId);
let timer, asking;

// Shows the hits of the page's address. Only the latest request counts.
async function refresh() {
  clearTimeout(timer);
  asking?.abort();
  const { signal } = (asking = new AbortController());
  let fresh;
  try {
    const response = await fetch(location.href, { signal });
    fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    if (signal.aborted) return;
  }
  if (fresh?.getElementById("found")) show(fresh);
  else tell(fresh?.querySelector("main p")?.textContent ?? NO_ANSWER);
  awaitComing();
}

function show(fresh) {
  const row = document.activeElement.closest(".hit");
  if (byId("alert").textContent === NO_ANSWER) tell("");
  patch(byId("found"), fresh.getElementById("found"));
  document.title = fresh.title;
  // The scans that have no document yet are named above the page's own part.
  document.querySelector("body > aside")?.remove();
  document.querySelector("main").before(...fresh.querySelectorAll("body > aside"));
  markMissingPictures();
  if (row) rescueFocus(row.querySelector("h2"), byId("count"));
}

function awaitComing() {
  if (document.querySelector("[data-coming]")) timer = setTimeout(refresh, COMING_MS);
}

function markMissingPictures() {
  for (const picture of document.querySelectorAll(".cover img")) {
    picture.parentNode.classList.toggle("lacking", picture.complete && !picture.naturalWidth);
  }
}

async function search() {
  const [from, to] = [filters.elements.from.value, filters.elements.to.value];
  filters.elements.q.value = field.value.trim();
  for (const button of filters.querySelectorAll("[data-from]")) {
    button.ariaPressed = button.dataset.from === from && !to;
  }
  const asked = new URLSearchParams([...new FormData(filters)].filter(([, value]) => value));
  history.replaceState(null, "", `${location.pathname}${asked.size ? "?" : ""}${asked}`);
  tell("");
  await refresh();
  byId("said").textContent = byId("count").textContent;
}

function searchSoon({ isComposing }) {
  clearTimeout(timer);
  if (!isComposing) timer = setTimeout(search, TYPING_MS);
}

async function deliver(button) {
  const { error } = await post(button.dataset.deliver);
  if (!error) byId("said").textContent = `${nameOf(button)} is being made again.`;
  await refresh();
}

const nameOf = (button) => button.closest(".hit").querySelector("h2").textContent;

for (const form of [field.form, filters]) {
  for (const type of ["input", "compositionend"]) form.addEventListener(type, searchSoon);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    search();
  });
}
filters.addEventListener("click", ({ target }) => {
  if (!("from" in target.dataset)) return;
  filters.elements.from.value = target.dataset.from;
  filters.elements.to.value = "";
  search();
});
byId("found").addEventListener("click", ({ target }) => {
  if (target.dataset.deliver) deliver(target);
  if (target.dataset.rename) askForName(nameOf(target), target.dataset.rename, refresh);
});
for (const type of ["load", "error"]) byId("found").addEventListener(type, markMissingPictures, true);

markMissingPictures();
awaitComing();
if (!location.search) field.focus();
