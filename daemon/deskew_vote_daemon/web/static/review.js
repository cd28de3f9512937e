// One page of the review queue. What is shown is what Accept sends.

import { inWords, onLineDrawn, rounded, showTurn, toggleZoom } from "./angle.js";
import { byId, onControls, post, tell } from "./common.js";

const review = byId("review");
const shown = JSON.parse(review.dataset.start);
let deciding = false;

function show(changes) {
  Object.assign(shown, changes);
  showTurn(byId("after"), shown.skew, shown.rotation);
  byId("turn").textContent = inWords(shown.skew);
  byId("after").classList.toggle("dropped", shown.dropped);
  byId("accept").firstElementChild.textContent = shown.dropped ? "Drop the page" : "Accept";
  byId("drop").setAttribute("aria-pressed", shown.dropped);
  for (const vote of review.querySelectorAll("[data-do=take]")) {
    vote.setAttribute("aria-pressed", Math.abs(vote.dataset.skew - shown.skew) < 0.006);
  }
}

async function decide(decision) {
  if (deciding) return;
  deciding = true;
  const answer = await post(review.dataset.decide, { ...decision, revision: Number(review.dataset.revision) });
  if (!answer.error) return location.replace(review.dataset.then);
  if (answer.conflict) tell(`${answer.error} Reload to see the page as it is now.`);
  deciding = false;
}

onControls(document.body, {
  nudge: ({ dataset }, { shiftKey }) => show({ skew: rounded(shown.skew + dataset.by * (shiftKey ? 10 : 1)) }),
  take: ({ dataset }) => show({ skew: rounded(dataset.skew) }),
  rotate: (_, { shiftKey }) => show({ rotation: (shown.rotation + (shiftKey ? 270 : 90)) % 360 }),
  drop: () => show({ dropped: !shown.dropped }),
  accept: () => decide(shown),
  leave: ({ dataset }) => decide(JSON.parse(dataset.decision)),
  zoom: toggleZoom,
});

const picture = document.querySelector("#after img");
if (picture) {
  show({});
  onLineDrawn(byId("before"), () => 0, (skew) => show({ skew }));
  onLineDrawn(byId("after"), () => shown.skew, (skew) => show({ skew }));
  picture.decode().then(
    () => {
      show({});
      // Has the server draw the next page while this one is looked at.
      if (review.dataset.following) fetch(review.dataset.following, { method: "HEAD" });
    },
    () => tell("The picture of this page could not be loaded. Reload, or skip it."),
  );
}
