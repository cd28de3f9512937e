// Keeps the review badge fresh on every page, and has the "/" key lead to the search field.

import { byId, isTyping } from "./common.js";

const EVERY_MS = 5000;

export async function refreshBadge() {
  const badge = byId("to-check");
  const { inboxes } = await fetch(badge.dataset.status)
    .then((response) => response.json())
    .catch(() => ({}));
  if (!inboxes) return; // The page itself tells the person if the service does not answer.
  const questions = inboxes.reduce((sum, { questions }) => sum + questions, 0);
  badge.textContent = questions.toLocaleString("en");
  badge.hidden = !questions;
}

setInterval(() => document.hidden || refreshBadge(), EVERY_MS);
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || isTyping(event) || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  byId("find").focus();
  byId("find").select();
});
