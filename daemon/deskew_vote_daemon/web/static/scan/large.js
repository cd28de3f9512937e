// One page, large, to set its angle.

import { onLineDrawn, rounded, showTurn, toggleZoom } from "../angle.js";
import { byId, onControls } from "../common.js";

const [dialog, pane, field] = ["large", "large-pane", "degrees"].map(byId);
const picture = pane.querySelector("img");
let shown = {};
let done = () => {};

function show(changes) {
  Object.assign(shown, changes);
  showTurn(pane, shown.skew, shown.rotation);
}

function setSkew(skew) {
  show({ skew });
  field.value = skew;
}

export function openLarge(page, whenSet) {
  done = whenSet;
  shown = { rotation: page.rotation };
  dialog.querySelector("h2").textContent = `Page ${page.page}`;
  picture.removeAttribute("src"); // Else the page before stays in sight while this one loads.
  picture.src = `${byId("scan").dataset.api}/pages/${page.page}/preview`;
  dialog.showModal();
  setSkew(rounded(page.skew));
  field.select();
}

picture.onload = () => show({});
field.oninput = () => field.checkValidity() && show({ skew: field.valueAsNumber });
onLineDrawn(pane, () => shown.skew, setSkew);
onControls(dialog, {
  nudge: ({ dataset }, { shiftKey }) => setSkew(rounded(shown.skew + dataset.by * (shiftKey ? 10 : 1))),
  rotate: (_, { shiftKey }) => show({ rotation: (shown.rotation + (shiftKey ? 270 : 90)) % 360 }),
  zoom: toggleZoom,
  cancel: () => dialog.close(),
  set() {
    if (!field.reportValidity()) return;
    dialog.close();
    done(shown);
  },
});
