// One page, large, to set its angle.

import { inWords, onLineDrawn, rounded, showTurn, toggleZoom, typedAngle } from "../angle.js";
import { byId, onControls } from "../common.js";

const [dialog, pane, field] = ["large", "large-pane", "degrees"].map(byId);
const picture = pane.querySelector("img");
let shown = {};
let done = () => {};

function show(changes) {
  Object.assign(shown, changes);
  showTurn(pane, shown.skew, shown.rotation);
  byId("large-turn").textContent = inWords(shown.skew, shown.rotation);
}

function setSkew(skew) {
  show({ skew });
  field.value = skew;
  field.setCustomValidity("");
}

const nudge = (by, { shiftKey }) => setSkew(rounded(shown.skew + by * (shiftKey ? 10 : 1)));

export function openLarge(page, whenSet) {
  done = whenSet;
  shown = { skew: page.skew, rotation: page.rotation };
  dialog.querySelector("h2").textContent = `Page ${page.page}`;
  picture.removeAttribute("src"); // Else the page before stays in sight while this one loads.
  picture.src = `${byId("scan").dataset.api}/pages/${page.page}/preview`;
  dialog.showModal();
  setSkew(rounded(page.skew));
  field.select();
}

picture.onload = () => show({});
field.oninput = () => {
  const skew = typedAngle(field.value);
  field.setCustomValidity(Number.isNaN(skew) ? "Type an angle from -180 to 180, such as 1.5 or -0,8." : "");
  if (!Number.isNaN(skew)) show({ skew });
};
field.onkeydown = (event) => {
  const by = { ArrowUp: 0.1, ArrowDown: -0.1 }[event.key];
  if (!by) return;
  event.preventDefault();
  nudge(by, event);
};
onLineDrawn(pane, () => shown.skew, setSkew);
onControls(dialog, {
  nudge: ({ dataset }, event) => nudge(dataset.by, event),
  rotate: (_, { shiftKey }) => show({ rotation: (shown.rotation + (shiftKey ? 270 : 90)) % 360 }),
  zoom: toggleZoom,
  cancel: () => dialog.close(),
  set() {
    if (!field.reportValidity()) return;
    dialog.close();
    done(shown);
  },
});
