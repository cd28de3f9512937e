// Keeps the overview fresh, without disturbing typing, focus or a selection, and works its buttons.

import { NO_ANSWER, byId, post, rescueFocus, tell } from "./common.js";
import { patch } from "./patch.js";
import { askForName } from "./rename.js";

const EVERY_MS = 3000;
const PATIENCE_MS = 10000;
const pressed = new Set();
let lost = false;
let [asked, shown] = [0, 0];

async function refresh() {
  const turn = ++asked;
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.status === 401) return location.reload();
    if (!response.ok) throw new Error(response.statusText);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    if (turn < shown) return; // A slow answer would bring back a row that has just gone.
    shown = turn;
    show(fresh);
    if (lost) tell("");
    lost = false;
  } catch {
    lost = true;
    tell(NO_ANSWER);
  }
}

// If the control with the focus goes, the focus follows its scan, or else goes to the next row.
// It lands on a name and never on a button, so that Enter does nothing to a scan unasked.
function show(fresh) {
  const focused = document.activeElement;
  const row = focused.closest("[data-scan]");
  const near = [row?.nextElementSibling, row?.previousElementSibling];
  for (const part of document.querySelectorAll("[data-live]")) patch(part, fresh.getElementById(part.id));
  if (focused === document.body) return;
  const rows = [document.querySelector(`[data-scan="${row?.dataset.scan}"]`), ...near];
  rescueFocus(focused, ...rows.map((each) => each?.querySelector("a.name")), byId("list-title"));
}

async function keepFresh() {
  if (!document.hidden) await refresh();
  setTimeout(keepFresh, EVERY_MS);
}

// The button is not disabled meanwhile, since that would take the focus from it.
async function press(button) {
  if (pressed.has(button)) return;
  pressed.add(button);
  await post(button.dataset.post);
  await refresh();
  pressed.delete(button);
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-post], [data-rename]");
  if (button?.dataset.post) press(button);
  else if (button) askForName(button.dataset.name, button.dataset.rename, refresh);
});
setTimeout(keepFresh, EVERY_MS);
