// Keeps the overview fresh, without disturbing typing, focus or a selection.

import { NO_ANSWER, post, tell } from "./common.js";

const EVERY_MS = 3000;
const PATIENCE_MS = 10000;
let lost = false;

async function refresh() {
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.status === 401) return location.reload();
    if (!response.ok) throw new Error(response.statusText);
    show(new DOMParser().parseFromString(await response.text(), "text/html"));
    if (lost) tell("");
    lost = false;
  } catch {
    lost = true;
    tell(NO_ANSWER);
  }
}

function show(fresh) {
  if (!getSelection().isCollapsed) return;
  const focused = document.activeElement.id;
  for (const { id } of document.querySelectorAll("details[open]")) fresh.getElementById(id)?.setAttribute("open", "");
  for (const part of document.querySelectorAll("[data-live]")) {
    const next = fresh.getElementById(part.id);
    if (!next.isEqualNode(part)) part.replaceWith(next);
  }
  document.getElementById(focused)?.focus({ preventScroll: true });
}

async function keepFresh() {
  if (!document.hidden) await refresh();
  setTimeout(keepFresh, EVERY_MS);
}

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-post]");
  if (!button) return;
  button.disabled = true;
  await post(button.dataset.post);
  button.disabled = false;
  await refresh();
});
setTimeout(keepFresh, EVERY_MS);
