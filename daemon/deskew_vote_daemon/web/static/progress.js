// Fills each element that has `data-progress="URL"` with a bar and words, such as "Page 37 of 200".

const EVERY_MS = 1000;
const PATIENCE_MS = 10000;
export const MOVING = ["working", "delivering"];
const known = new Map(); // The last answer from each URL, so that a new row is filled at once.
const asking = new Set();

const styles = { rel: "stylesheet", href: new URL("progress.css", import.meta.url) };
document.head.append(Object.assign(document.createElement("link"), styles));

// Shows the words, and a bar unless `fraction` is null. What is unchanged is left alone.
export function showProgress(element, text, fraction) {
  let box = element.querySelector(":scope > .progress");
  if (!box) {
    box = Object.assign(document.createElement("span"), { className: "progress" });
    box.append(document.createElement("progress"), document.createElement("span"));
    element.replaceChildren(box);
  }
  const [bar, words] = box.children;
  bar.hidden = fraction === null;
  bar.value = fraction ?? 0;
  bar.setAttribute("aria-label", text);
  if (words.textContent !== text) words.textContent = text;
}

const elements = () => [...document.querySelectorAll("[data-progress]")];

function fill() {
  for (const element of elements()) {
    const url = element.dataset.progress;
    const answer = known.get(url);
    if (answer) showProgress(element, answer.text, MOVING.includes(answer.state) ? answer.fraction : null);
    else if (!known.has(url)) ask(url);
  }
}

async function ask(url) {
  if (asking.has(url)) return;
  asking.add(url);
  let answer = null;
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.ok) answer = await response.json();
  } catch {
    // It is asked again in a second.
  }
  asking.delete(url);
  known.set(url, answer ?? { text: "No news from the scan service" });
  fill();
}

function refresh() {
  const urls = new Set(elements().map((each) => each.dataset.progress));
  for (const url of known.keys()) if (!urls.has(url)) known.delete(url);
  if (!document.hidden) urls.forEach(ask);
}

new MutationObserver(fill).observe(document.body, {
  subtree: true,
  childList: true,
  attributeFilter: ["data-progress"],
});
setInterval(refresh, EVERY_MS);
fill();
