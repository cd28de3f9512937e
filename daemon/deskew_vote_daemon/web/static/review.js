// One question of the review queue. What is shown of each ticked page is what Accept gives it.

import { inWords, onLineDrawn, rounded, showTurn, toggleZoom } from "./angle.js";
import { byId, onControls, plural, post, tell } from "./common.js";
import { Group } from "./group.js";

const review = byId("review");
const members = JSON.parse(review.dataset.group);
const route = (page, name) => `${review.dataset.scan}/pages/${page}/${name}`;
const group = new Group(members, ({ page }) => route(page, "thumbnail"), () => show());
const picture = document.querySelector("#after img");
let current = members.findIndex(({ page }) => page === Number(review.dataset.page));
// Each page starts from its own suggestion or decision. What the person changes holds for all.
let start = members[current].decided ? "decided" : "suggestion";
let changes = {};
let deciding = false;
// The scan's kept pages, if this question is about all of them. One of them has to stay.
const lastKept = JSON.parse(review.dataset.lastKept);
const wouldDropAll = () => Boolean(lastKept?.every((page) => group.ticked.some((each) => each.page === page)));
const label = (id, text) => (byId(id).firstElementChild.textContent = text);

const answerFor = (member) => ({ ...member[start], ...changes });
const shown = () => answerFor(members[current]);

function show(more = {}) {
  Object.assign(changes, more);
  const { skew, rotation, dropped } = shown();
  showTurn(byId("after"), skew, rotation);
  byId("turn").textContent = inWords(skew, rotation);
  byId("turn").parentElement.classList.toggle("turned", "skew" in changes || "rotation" in changes);
  byId("after").classList.toggle("dropped", dropped && group.isTicked(current));
  byId("after").classList.toggle("unticked", !group.isTicked(current));
  label("accept", dropped ? "Drop the page" : byId("accept").dataset.label);
  label("drop", dropped ? "Keep" : "Drop");
  byId("drop").disabled = !group.list && wouldDropAll();
  // Once keeping is chosen, the main button says so, and a second one would only repeat it.
  const keep = !group.list && review.matches(".maybe-blank") && review.querySelector(".decide [data-do=leave]");
  if (keep) {
    keep.hidden = !dropped;
    byId("accept").dataset.keys = dropped ? "enter" : `enter ${keep.dataset.keys}`;
  }
  for (const vote of review.querySelectorAll("[data-do=take]")) {
    vote.setAttribute("aria-pressed", Math.abs(vote.dataset.skew - skew) < 0.006);
  }
  if (group.list) showGroup(dropped);
  byId("keep-one").hidden = !(wouldDropAll() && (dropped || (!group.list && review.matches(".maybe-blank"))));
}

function showGroup(dropped) {
  const count = group.ticked.length;
  const pages = plural(count, "page");
  group.draw(current, answerFor);
  label("accept", `${dropped ? "Drop" : "Accept"} ${pages}`);
  byId("one-angle").hidden = !("skew" in changes);
  for (const each of review.querySelectorAll("[data-many]")) each.textContent = each.dataset.many.replace("#", pages);
  for (const button of review.querySelectorAll("[data-do=accept], [data-do=leave]")) button.disabled = !count;
  if (dropped && wouldDropAll()) byId("accept").disabled = true;
}

// Puts another page of the group in the large panes.
function look(index) {
  current = (index + members.length) % members.length;
  const { page, doubts, neighbour } = members[current];
  const before = document.querySelector("#before img");
  byId("number").textContent = page;
  byId("doubts").replaceChildren(...doubts.map(paragraphOf));
  for (const link of review.querySelectorAll(".controls a")) link.search = link.search.replace(/page=\d+/, `page=${page}`);
  picture.src = route(page, "preview");
  before.src = route(neighbour?.page ?? page, "preview");
  before.alt = neighbour?.caption ?? "Before: as scanned";
  document.querySelector(".before figcaption").textContent = before.alt;
  // The browser would go on showing the last page under this one's number.
  for (const image of [before, picture]) image.hidden = !image.complete;
  group.reveal(current);
  show();
}

function paragraphOf({ question, words }) {
  const paragraph = document.createElement("p");
  paragraph.append(Object.assign(document.createElement("b"), { textContent: question }), words);
  return paragraph;
}

async function decide(decision) {
  if (deciding) return;
  deciding = true;
  const [first, ...pages] = group.list ? group.ticked.map(({ page }) => page) : [members[current].page];
  const then = new URL(review.dataset.then, location);
  then.searchParams.set("saved_page", first);
  const body = { pages, ...decision, revision: Number(review.dataset.revision) };
  const answer = Object.keys(decision).length ? await post(route(first, "decision"), body) : {};
  if (!answer.error) return location.replace(then);
  if (answer.conflict) tell(`${answer.error} Reload to see the page as it is now.`);
  deciding = false;
}

onControls(document.body, {
  nudge: ({ dataset }, { shiftKey }) => show({ skew: rounded(shown().skew + dataset.by * (shiftKey ? 10 : 1)) }),
  take: ({ dataset }) => show({ skew: rounded(dataset.skew) }),
  rotate: (_, { shiftKey }) => show({ rotation: (shown().rotation + (shiftKey ? 270 : 90)) % 360 }),
  drop: () => show({ dropped: !shown().dropped }),
  suggest() {
    [start, changes] = ["suggestion", {}];
    show();
  },
  accept: () => decide(!group.list ? shown() : start === "suggestion" ? { accept: true, ...changes } : changes),
  leave: ({ dataset }) => decide(JSON.parse(dataset.decision)),
  zoom: toggleZoom,
  step: ({ dataset }) => look(current + Number(dataset.by)),
  look({ dataset }) {
    look(Number(dataset.index));
    document.querySelector(".after").scrollIntoView({ block: "nearest" });
  },
  tick() {
    group.tick(current, !group.isTicked(current));
    show();
  },
  tickAll() {
    group.toggleAll();
    show();
  },
});

if (picture) {
  // Where every page of the scan may be blank, the suggestion is to keep the last.
  if (group.list && start === "suggestion" && shown().dropped && wouldDropAll()) {
    group.tick(members.findIndex(({ page }) => page === lastKept.at(-1)), false);
  }
  show();
  onLineDrawn(byId("before"), () => 0, (skew) => show({ skew }));
  onLineDrawn(byId("after"), () => shown().skew, (skew) => show({ skew }));
  for (const image of review.querySelectorAll(".pane img")) image.addEventListener("load", () => (image.hidden = false));
  const loaded = () => {
    show();
    // Has the server draw the next page while this one is looked at.
    const following = members[current + 1] ? route(members[current + 1].page, "preview") : review.dataset.following;
    if (following) fetch(following, { method: "HEAD" });
  };
  const failed = () => {
    group.tick(current, false);
    show();
    tell(`The picture of page ${members[current].page} could not be loaded. Reload, or skip it.`);
  };
  picture.addEventListener("load", loaded);
  picture.addEventListener("error", failed);
  if (picture.complete) (picture.naturalWidth ? loaded : failed)();
}
