// One page under review. `skew` is counter-clockwise, so the correction is that much clockwise.

import { post, tell } from "./common.js";

const SHORTEST_LINE_PX = 30;
const review = document.getElementById("review");
const all = (selector) => [...document.querySelectorAll(selector)];
let skew = Number(review.dataset.skew);
let deciding = false;

function set(degrees) {
  skew = Math.round(degrees * 100) / 100;
  review.style.setProperty("--turn", `${skew}deg`);
  const words = `${Math.abs(skew).toFixed(2)}° ${skew > 0 ? "right" : "left"}`;
  document.getElementById("turn").textContent = skew ? words : "no turn";
  for (const vote of all("[data-take]")) {
    vote.setAttribute("aria-pressed", Math.abs(vote.dataset.take - skew) < 0.006);
  }
}

async function decide(degrees) {
  if (deciding) return;
  deciding = true;
  if (await post(review.dataset.decide, { skew: degrees })) location.replace(review.dataset.then);
  else deciding = false;
}

function act(button, { shiftKey }) {
  const { nudge, take } = button.dataset;
  if (nudge) set(skew + nudge * (shiftKey ? 10 : 1));
  else if (take) set(Number(take));
  else if (button.id === "accept") decide(skew);
  else if (button.id === "leave") decide(0);
  else if (button.id === "zoom") button.setAttribute("aria-pressed", review.classList.toggle("zoomed"));
}

// A line along the text, or down a margin, says how far that picture is from level.
function drawOn(pane) {
  const line = pane.querySelector("line");
  const show = (ends) => ["x1", "y1", "x2", "y2"].forEach((key, i) => line.setAttribute(key, ends[i]));
  let from = null;
  const stop = () => {
    from = null;
    show([0, 0, 0, 0]);
  };
  pane.onpointerdown = (event) => {
    if (event.button) return;
    from = [event.offsetX, event.offsetY];
    pane.setPointerCapture(event.pointerId);
  };
  pane.onpointermove = ({ offsetX: x, offsetY: y }) => {
    if (from) show([...from, x, y]);
    // When zoomed in, the picture follows the pointer like a magnifying glass.
    else review.style.setProperty("--pan", `${pane.clientWidth / 2 - x}px ${pane.clientHeight / 2 - y}px`);
  };
  pane.onpointercancel = stop;
  pane.onpointerup = (event) => {
    if (!from) return;
    const [across, up] = [event.offsetX - from[0], from[1] - event.offsetY];
    stop();
    if (Math.hypot(across, up) < SHORTEST_LINE_PX) return;
    const tilt = (Math.atan2(up, across) * 180) / Math.PI + (pane.id === "after" ? skew : 0);
    set(tilt - 90 * Math.round(tilt / 90));
  };
}

review.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (!button) return;
  act(button, event);
  // After a mouse click, Enter should accept, and not press this button again.
  if (event.detail) button.blur();
});

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Enter" && event.target.closest("a, button")) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const control = all("[data-keys]").find((each) => each.dataset.keys.split(" ").includes(key));
  if (!control) return;
  event.preventDefault();
  // A key that is held down may nudge on, but must not decide pages that nobody has seen.
  if (event.repeat && !control.dataset.nudge) return;
  if (control.href) control.click();
  else act(control, event);
});

const picture = document.querySelector("#after img");
if (picture) {
  set(skew);
  all(".pane").forEach(drawOn);
  picture.decode().then(
    // Has the server draw the next page while this one is looked at.
    () => review.dataset.following && fetch(review.dataset.following, { method: "HEAD" }),
    () => tell("The picture of this page could not be loaded. Reload, or skip it."),
  );
}
