// Setting a page's angle. A skew is counter-clockwise, so its correction is that much clockwise.

const SHORTEST_LINE_PX = 30;
const LARGEST_ANGLE = 180;
const ROTATIONS = { 90: "a quarter turn right", 180: "half a turn", 270: "a quarter turn left" };

export const rounded = (degrees) => Math.round(degrees * 100) / 100;

export function inWords(skew, rotation = 0) {
  const angle = rounded(skew) && `${Math.abs(skew).toFixed(2)}° ${skew > 0 ? "right" : "left"}`;
  return [ROTATIONS[rotation], angle].filter(Boolean).join(" and ") || "no turn";
}

// Reads "1.5", "1,5" and "−1,5°" alike. Anything that is not one such number gives NaN.
export function typedAngle(text) {
  const plain = text.normalize("NFKC").trim().replace(/[−–]/, "-").replace(/[,٫。]/, ".");
  const [, sign, digits] = /^([-+]?)\s*(\d+\.?\d*|\.\d+)\s*°?$/.exec(plain) ?? [];
  return digits <= LARGEST_ANGLE ? Number(sign + digits) : NaN;
}

// Turns the picture in a pane. On its side it must shrink, if the pane is not square.
export function showTurn(pane, skew, rotation) {
  const { naturalWidth: width, naturalHeight: height } = pane.querySelector("img");
  const fit = (across, down) => Math.min(pane.clientWidth / across, pane.clientHeight / down);
  const shrink = rotation % 180 && width ? fit(height, width) / fit(width, height) : 1;
  pane.style.setProperty("--turn", `${skew + rotation}deg`);
  pane.style.setProperty("--fit", shrink);
}

// A line along the text, or down a margin, gives the skew. `shown` is how far the picture is turned.
export function onLineDrawn(pane, shown, found) {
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
    else pane.closest(".zoomable").style.setProperty("--pan", `${pane.clientWidth / 2 - x}px ${pane.clientHeight / 2 - y}px`);
  };
  pane.onpointercancel = stop;
  pane.onpointerup = (event) => {
    if (!from) return;
    const [across, up] = [event.offsetX - from[0], from[1] - event.offsetY];
    stop();
    if (Math.hypot(across, up) < SHORTEST_LINE_PX) return;
    const tilt = (Math.atan2(up, across) * 180) / Math.PI + shown();
    found(rounded(tilt - 90 * Math.round(tilt / 90)));
  };
}

export function toggleZoom(button) {
  button.setAttribute("aria-pressed", button.closest(".zoomable").classList.toggle("zoomed"));
}
