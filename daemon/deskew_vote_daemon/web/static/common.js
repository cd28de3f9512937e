// Calling the API, telling the person when that fails, and working buttons by key.

export const NO_ANSWER = "The scan service does not answer. New scans may be waiting.";

export const byId = (id) => document.getElementById(id);

export function tell(message) {
  byId("alert").textContent = message;
  byId("alert").hidden = !message;
}

// Resolves to the answer. If it has an `error`, the person has been told.
export async function post(url, body = {}) {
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
  tell(answer.error ?? "");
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
    if (event.target.matches("input[type=number]") && key !== "enter") return;
    if (key === "enter" && event.target.closest("a, button, summary")) return;
    const control = [...area.querySelectorAll("[data-keys]")].find(
      (each) => each.dataset.keys.split(" ").includes(key) && each.checkVisibility(),
    );
    if (!control) return;
    event.preventDefault();
    // A key that is held down may nudge on, but must not decide pages that nobody has seen.
    if (control.disabled || (event.repeat && !("repeats" in control.dataset))) return;
    if (control.href) control.click();
    else actions[control.dataset.do](control, event);
  });
}
