// Calling the API, telling the person when that fails, and working buttons by key.

export const NO_ANSWER = "The scan service does not answer. New scans may be waiting.";

export const byId = (id) => document.getElementById(id);

export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const withoutPdf = (name) => name.replace(/\.pdf$/i, "");

// Whether a key goes into a field. A field for a number has no use for letters, so those are left.
export function isTyping({ target, key, ctrlKey, metaKey }) {
  if (!target.matches?.("input:not([type=checkbox]), textarea, select")) return false;
  return !("number" in target.dataset) || ctrlKey || metaKey || !/^\p{L}$/u.test(key);
}

// Gives the focus to the first of these that can take it, if a change to the page has lost it.
export function rescueFocus(...candidates) {
  const canFocus = (each) => each?.isConnected && each !== document.body && !each.disabled && each.checkVisibility();
  if (!canFocus(document.activeElement)) candidates.find(canFocus)?.focus({ preventScroll: true });
}

export function tell(message) {
  byId("alert").textContent = message;
  byId("alert").hidden = !message;
}

// Resolves to the answer. If it has an `error`, the person has been told, by `say`.
export async function post(url, body = {}, say = tell) {
  let answer;
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    answer = await response.json();
  } catch {
    answer = { error: NO_ANSWER };
  }
  say(answer.error ?? "");
  return answer;
}

// A click on a button with `data-do`, or one of its `data-keys`, calls the action of that name.
// A key follows a link, too. While a dialog is open, only its controls answer.
export function onControls(area, actions) {
  area.addEventListener("click", (event) => {
    const button = event.target.closest("[data-do]");
    if (!(button?.dataset.do in actions)) return;
    // After a mouse click, Enter should not press this button again.
    if (event.detail) button.blur();
    actions[button.dataset.do](button, event);
  });
  document.addEventListener("keydown", (event) => {
    const dialog = document.querySelector("dialog[open]");
    if (event.defaultPrevented || event.altKey || (dialog && dialog !== area)) return;
    const key = (event.ctrlKey || event.metaKey ? "ctrl+" : "") + event.key.toLowerCase();
    // From a field, only the keys that finish what was typed reach a button.
    if (isTyping(event) && (event.target.form || key !== (dialog ? "enter" : "ctrl+enter"))) return;
    if (key === "enter" && event.target.closest("a, button, summary")) return;
    const control = [...area.querySelectorAll("[data-keys]")].find(
      (each) => each.dataset.keys.split(" ").includes(key) && (each.closest("details") ?? each).checkVisibility(),
    );
    if (!control) return;
    event.preventDefault();
    // A key that is held down may nudge on, but must not decide pages that nobody has seen.
    if (control.disabled || (event.repeat && !("repeats" in control.dataset))) return;
    if (control.href) control.click();
    else actions[control.dataset.do](control, event);
  });
}

// A menu closes on Escape, and on a click anywhere but on its own button.
function closeMenus({ type, key, target }) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    const button = menu.firstElementChild;
    if (type === "click" ? button.contains(target) : key !== "Escape") continue;
    if (menu.contains(document.activeElement)) button.focus();
    menu.open = false;
  }
}
for (const type of ["click", "keydown"]) document.addEventListener(type, closeMenus);
