// The page of one scan. Edits pile up here, where they can be undone, until they are applied.

import { NO_ANSWER, byId, onControls, post, tell } from "../common.js";
import { drawPlan, openDoubts, plural } from "./cards.js";
import { openLarge } from "./large.js";
import { openPairing } from "./pairing.js";
import * as edits from "./plan.js";
import { choose, focusCurrent, selection, showSelection, watchSelection } from "./selection.js";

const EVERY_MS = 1500;
const AT_REST = ["done", "held", "failed", "dismissed"];
const { api } = byId("scan").dataset;
const button = (name) => byId("scan").querySelector(`.tools [data-do=${name}]`);
let scan, plan, undone, earlier, picked;
let applying = false;
let applied = false;
let lost = false;

const currentPage = () => edits.find(plan, selection.current);
const hasFailed = () => ["failed", "dismissed"].includes(scan.state);

function start(fresh) {
  [scan, plan, earlier, undone, picked] = [fresh, fresh.documents.map(({ pages }) => pages), [], [], null];
  byId("conflict").hidden = true;
  draw();
}

function edit(next) {
  if (scan.locked || applying || JSON.stringify(next) === JSON.stringify(plan)) return;
  earlier.push(plan);
  [plan, undone] = [next, []];
  draw();
  focusCurrent();
}

function travel(from, to) {
  to.push(plan);
  plan = from.pop();
  draw();
  focusCurrent();
}

function draw() {
  const focused = document.activeElement.closest(".card");
  drawPlan(plan, earlier.length ? null : scan.documents, scan.locked);
  focused?.focus({ preventScroll: true });
  for (const name of ["cause", "cure", "note", "locked"]) byId(name).textContent = scan[name];
  byId("tools").hidden = Boolean(scan.locked);
  byId("failure").hidden = !hasFailed();
  byId("scan").classList.toggle("locked", Boolean(scan.locked));
  const [words, tone] = stateInWords();
  byId("state").textContent = words;
  byId("state").className = `badge ${tone}`;
  showSelection();
}

function stateInWords() {
  if (earlier.length) return [`${plural(earlier.length, "change")} not applied`, "warn"];
  if (hasFailed()) return [scan.state === "failed" ? "Failed" : "Dismissed", "bad"];
  if (scan.state === "held") return ["Held for review", "warn"];
  if (scan.state !== "done") return [plan.length ? "Being made…" : "Waiting to be read…", ""];
  return scan.pending ? ["Not made", "bad"] : [applied ? "Applied and delivered" : "Delivered", "good"];
}

function showTools() {
  const page = currentPage();
  if (!page) return;
  const label = (name, text) => (button(name).firstElementChild.textContent = text);
  const starts = edits.startsDocument(plan, page.page);
  const isFirst = page === plan[0][0];
  label("drop", page.dropped ? "Restore" : "Drop");
  label("split", starts && !isFirst ? "Join" : "Split before");
  label("move", picked ? "Put before this" : "Move");
  label("apply", hasFailed() || scan.state === "held" ? "Apply and deliver" : "Apply");
  button("move").ariaPressed = Boolean(picked);
  button("split").disabled = isFirst;
  button("undo").disabled = applying || !earlier.length;
  button("redo").disabled = applying || !undone.length;
  button("apply").disabled = applying || !(earlier.length || hasFailed() || scan.state === "held");
  button("pair").hidden = !page.side;
  const doubted = plan.flat().filter((each) => openDoubts(each).length).length;
  button("next").hidden = !doubted;
  label("next", `${plural(doubted, "doubt")}: next`);
  const reasons = openDoubts(page).map(({ reason }) => reason).join("; ");
  button("accept").hidden = button("leave").hidden = !reasons;
  label("accept", page.suggestion?.dropped ? "Accept: drop it" : "Accept the suggestion");
  byId("hint").textContent = hint(page, reasons);
}

function hint(page, reasons) {
  if (picked) return `Moving ${plural(picked.size, "page")}: choose the page to put it before.`;
  if (selection.chosen.size > 1) return `${plural(selection.chosen.size, "page")} chosen`;
  return `Page ${page.page}${reasons && `: ${reasons}`}`;
}

const changeChosen = (changes) => edit(edits.change(plan, selection.chosen, changes));

function enlarge() {
  const one = new Set([selection.current]);
  if (scan.has_originals) openLarge(currentPage(), (turn) => edit(edits.change(plan, one, () => turn)));
}

async function apply() {
  applying = true;
  showTools();
  const answer = await post(`${api}/scan`, { revision: scan.revision, ...edits.toRequest(plan) });
  applying = false;
  applied = !answer.error;
  if (answer.conflict) byId("conflict").hidden = false;
  if (applied) start(answer);
  else showTools();
}

const get = async (path) => {
  const response = await fetch(`${api}/${path}`);
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
};

// What the daemon or another person has done since. It never takes a person's edits away.
async function refresh() {
  const known = scan;
  const { state, revision } = await get("progress");
  if (state === scan.state && revision === scan.revision) return;
  const fresh = await get("scan");
  if (applying || scan !== known || document.querySelector("dialog[open]")) return;
  if (!plan.length && AT_REST.includes(fresh.state)) location.reload();
  else if (!earlier.length) start(fresh);
  else if (fresh.revision !== scan.revision) byId("conflict").hidden = false;
  else {
    scan = fresh;
    draw();
  }
}

async function keepFresh() {
  try {
    if (!document.hidden) await refresh();
    if (lost) tell("");
    lost = false;
  } catch {
    lost = true;
    tell(NO_ANSWER);
  }
  setTimeout(keepFresh, EVERY_MS);
}

onControls(byId("scan"), {
  turn: ({ dataset }) => changeChosen(({ rotation }) => ({ rotation: (rotation + Number(dataset.by)) % 360 })),
  enlarge,
  drop() {
    const drop = !currentPage().dropped;
    changeChosen(({ dropped }) => ({ dropped: drop ? dropped || "by hand" : "" }));
  },
  split() {
    const joins = edits.startsDocument(plan, selection.current);
    edit((joins ? edits.joinBefore : edits.splitBefore)(plan, selection.current));
  },
  join({ dataset }) {
    choose(Number(dataset.page));
    edit(edits.joinBefore(plan, selection.current));
  },
  earlier: () => edit(edits.step(plan, selection.chosen, false)),
  later: () => edit(edits.step(plan, selection.chosen, true)),
  move() {
    const moving = picked;
    picked = moving ? null : new Set(selection.chosen);
    if (moving) edit(edits.move(plan, moving, selection.current, false));
    showTools();
  },
  pair() {
    const settle = (page) => (page.doubts.every(({ kind }) => kind === "collation") ? { ...page, checked: true } : page);
    openPairing(plan, (paired) => edit(paired.map((pages) => pages.map(settle))));
  },
  next() {
    const pages = plan.flat();
    const at = pages.indexOf(currentPage()) + 1;
    choose([...pages.slice(at), ...pages].find((page) => openDoubts(page).length).page);
    focusCurrent();
  },
  accept: () =>
    changeChosen((page) =>
      openDoubts(page).length ? { ...page.suggestion, dropped: page.suggestion.dropped ? page.dropped || "by hand" : "" } : {},
    ),
  leave: () => changeChosen(() => ({})),
  undo: () => travel(earlier, undone),
  redo: () => travel(undone, earlier),
  apply,
  async reload() {
    start(await get("scan"));
    tell("");
  },
  async post({ dataset }) {
    if (!(await post(dataset.url)).error) await refresh();
  },
});
watchSelection({
  onChange: showTools,
  opened: enlarge,
  dragged: (number, after) => edit(edits.move(plan, selection.chosen, number, after)),
});
addEventListener("beforeunload", (event) => earlier.length && event.preventDefault());

start(JSON.parse(byId("scan-data").textContent));
if (plan.length) {
  const asked = edits.find(plan, Number(new URLSearchParams(location.search).get("page")));
  choose((asked ?? plan[0][0]).page);
  if (asked) focusCurrent();
}
setTimeout(keepFresh, EVERY_MS);
