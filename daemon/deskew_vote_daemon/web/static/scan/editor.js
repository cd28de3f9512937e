// The page of one scan. Edits pile up here, where they can be undone, until they are applied.

import { inWords } from "../angle.js";
import { NO_ANSWER, byId, onControls, plural, post, rescueFocus, tell, withoutPdf } from "../common.js";
import { refreshBadge } from "../header.js";
import { cardOf, openDoubts } from "./cards.js";
import { drawPlan, enter, isNameUnfinished, watchNames } from "./documents.js";
import { openLarge } from "./large.js";
import { openPairing } from "./pairing.js";
import * as edits from "./plan.js";
import { choose, focusCurrent, selection, showSelection, watchSelection } from "./selection.js";

const EVERY_MS = 1500;
const WHOLE_EVERY = 5;
const AT_REST = ["done", "held", "failed", "dismissed"];
const { api, worded } = byId("scan").dataset;
const button = (name) => byId("scan").querySelector(`:is(.tools, .hint) [data-do=${name}]`);
let scan, plan, undone, earlier, picked;
let applying = false;
let applied = false;
let lost = false;
let howFar = "";

const currentPage = () => edits.find(plan, selection.current);
const hasFailed = () => ["failed", "dismissed"].includes(scan.state);
const hasChanges = () => earlier.length > 0 || isNameUnfinished();
const doubted = () => edits.allPages(plan).filter((page) => openDoubts(page).length);

function start(fresh) {
  plan = fresh.documents.map(({ name, is_named, pages }) => ({ name: is_named ? withoutPdf(name) : "", pages }));
  if (fresh.revision !== scan?.revision) picked = null;
  [scan, earlier, undone] = [fresh, [], []];
  byId("conflict").hidden = true;
  draw();
}

function record(next) {
  if (!scan.locked && !applying && JSON.stringify(next) !== JSON.stringify(plan)) {
    earlier.push(plan);
    [plan, undone] = [edits.settleCuts(plan, next), []];
  }
  draw();
}

function edit(next) {
  record(next);
  focusCurrent();
}

function travel(from, to) {
  to.push(plan);
  plan = from.pop();
  draw();
  focusCurrent();
}

function draw() {
  const focused = document.activeElement;
  drawPlan(plan, scan);
  for (const name of ["cause", "cure", "note", "details", "locked"]) byId(name).textContent = scan[name];
  byId("details").parentElement.hidden = !scan.details;
  byId("tools").hidden = Boolean(scan.locked);
  byId("failure").hidden = !hasFailed();
  showProgress();
  byId("scan").classList.toggle("locked", Boolean(scan.locked));
  showState();
  showSelection();
  if (focused !== document.body) rescueFocus(focused, cardOf(selection.current), byId("title"));
}

// A remake shows no bar, since the cards would move for it. The bar's script fills the element.
function showProgress() {
  const bar = byId("progress");
  bar.hidden = plan.length > 0 || AT_REST.includes(scan.state);
  if (!bar.hidden) bar.dataset.progress = `${api}/progress`;
  else delete bar.dataset.progress;
}

function showState() {
  const [words, tone] = stateInWords();
  if (byId("state").textContent !== words) byId("state").textContent = words;
  byId("state").className = `badge ${tone}`;
}

function stateInWords() {
  if (earlier.length) return [`${plural(earlier.length, "change")} not applied`, "warn"];
  if (hasFailed()) return [scan.state === "failed" ? "Failed" : "Dismissed", "bad"];
  if (scan.state === "held") return ["Held for review", "warn"];
  if (scan.state !== "done") return [plan.length ? `Being made${howFar}…` : "Not read yet", ""];
  return scan.pending ? ["Not made", "bad"] : [applied ? "Applied and delivered" : "Delivered", "good"];
}

function showTools() {
  const page = currentPage();
  if (!page) return;
  const label = (name, text, more = "") => {
    button(name).querySelector(".word").textContent = text;
    button(name).querySelector(".rest").textContent = more;
  };
  const isFirst = edits.startsScan(plan, page.page);
  const delivers = hasFailed() || scan.state === "held";
  label("drop", page.dropped ? "Restore" : "Drop");
  label("split", ...(edits.startsDocument(plan, page.page) && !isFirst ? ["Join"] : ["Split", " before"]));
  label("move", picked ? "Put here" : "Move");
  label("apply", "Apply", delivers ? " and deliver" : "");
  button("move").ariaPressed = Boolean(picked);
  button("split").disabled = isFirst;
  button("undo").disabled = applying || !earlier.length;
  button("redo").disabled = applying || !undone.length;
  button("apply").disabled = applying || !(hasChanges() || delivers);
  button("pair").hidden = !page.side;
  const { length } = doubted();
  button("next").disabled = !length;
  label("next", length ? plural(length, "doubt") : "Doubts", length ? ": next" : "");
  showHint(page);
}

// The bar lies over the foot of the window, so that nothing moves when it comes or goes.
function showHint(page) {
  const doubts = picked ? [] : openDoubts(page);
  const suggested = doubts.length ? suggestionInWords(page) : "";
  const [title, words] = hint(page, doubts);
  byId("hint").firstElementChild.textContent = title;
  byId("hint").lastElementChild.textContent = words;
  byId("hint").parentElement.hidden = !title || Boolean(scan.locked);
  button("accept").hidden = !suggested;
  button("accept").firstElementChild.textContent = `Accept: ${suggested}`;
  button("cut").hidden = !doubts.some(({ kind }) => kind === "start") || edits.startsDocument(plan, page.page);
  button("leave").hidden = !doubts.length;
  button("stay").hidden = !picked;
}

function hint(page, doubts) {
  if (picked) return [`Moving ${plural(picked.size, "page")}.`, "Choose the page that it goes before, and then “Put here”."];
  if (selection.chosen.size > 1) return [`${plural(selection.chosen.size, "page")} chosen`, ""];
  if (!doubts.length) return ["", ""];
  return [`Page ${page.page}: ${doubts.map(({ question }) => question).join(" ")}`, doubts.map(({ words }) => words).join(" ")];
}

// What accepting would change, or nothing. It never drops the last page that is kept.
function suggestionInWords(page) {
  const { skew, rotation, dropped } = page.suggestion;
  if (dropped && !page.dropped) return edits.kept(edits.allPages(plan)).length > 1 ? "drop it" : "";
  return skew === page.skew && rotation === page.rotation ? "" : inWords(skew, rotation);
}

const changeChosen = (changes) => edit(edits.change(plan, selection.chosen, changes));

function enlarge() {
  const one = new Set([selection.current]);
  if (scan.has_originals) openLarge(currentPage(), (turn) => edit(edits.change(plan, one, () => turn)));
}

async function get(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

async function apply() {
  const focused = document.activeElement;
  applying = true;
  showTools();
  const answer = await post(`${api}/scan`, { revision: scan.revision, ...edits.toRequest(plan, earlier[0] ?? plan) });
  const fresh = answer.error ? null : await get(worded).catch(() => answer);
  applying = false;
  applied = Boolean(fresh);
  if (answer.conflict) byId("conflict").hidden = false;
  if (applied) start(fresh);
  else showTools();
  if (focused !== document.body) rescueFocus(focused, cardOf(selection.current));
  await refreshBadge();
}

// What the daemon or another person has done since. It never takes a person's edits away.
// A result leaves the outbox unannounced, so now and then the whole scan is asked for anyway.
async function refresh(anyway) {
  const known = scan;
  const { state, revision, page, pages } = await get(`${api}/progress`);
  howFar = state === "working" && page && pages ? `: page ${page} of ${pages}` : "";
  showState();
  if (!anyway && state === scan.state && revision === scan.revision) return;
  const fresh = await get(worded);
  if (applying || scan !== known || document.querySelector("dialog[open]")) return;
  if (JSON.stringify(fresh) === JSON.stringify(scan)) return;
  if (!plan.length && AT_REST.includes(fresh.state)) location.reload();
  else if (!hasChanges()) start(fresh);
  else if (fresh.revision !== scan.revision) byId("conflict").hidden = false;
  else {
    scan = fresh;
    draw();
  }
}

async function send(url, body) {
  if (!(await post(url, body)).error) await refresh(true);
}

async function keepFresh(round = 1) {
  try {
    if (!document.hidden) await refresh(round % WHOLE_EVERY === 0);
    if (lost) tell("");
    lost = false;
  } catch {
    lost = true;
    tell(NO_ANSWER);
  }
  setTimeout(keepFresh, EVERY_MS, round + 1);
}

const actions = {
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
  cut: () => edit(edits.splitBefore(plan, selection.current)),
  name: () => enter(cardOf(selection.current).closest("section").querySelector("input")),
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
  stay() {
    picked = null;
    showTools();
    focusCurrent();
  },
  pair: () => openPairing(plan, (paired) => edit(edits.settle(paired, (kind) => kind === "collation"))),
  next() {
    const pages = edits.allPages(plan);
    const at = pages.indexOf(currentPage()) + 1;
    choose([...pages.slice(at), ...pages].find((page) => openDoubts(page).length).page);
    focusCurrent();
  },
  accept() {
    let kept = edits.kept(edits.allPages(plan)).length;
    changeChosen((page) => {
      if (!openDoubts(page).length) return {};
      const drops = page.suggestion.dropped && !page.dropped && kept-- > 1;
      return { ...page.suggestion, dropped: drops ? "by hand" : page.dropped };
    });
  },
  leave: () => changeChosen(() => ({})),
  undo: () => travel(earlier, undone),
  redo: () => travel(undone, earlier),
  apply,
  async reload() {
    start(await get(worded));
    tell("");
  },
  post: ({ dataset }) => send(dataset.url),
};

// A link from the overview or the queue names a page, and may name what to do there.
function followLink() {
  const address = new URL(location);
  const asked = edits.find(plan, Number(address.searchParams.get("page")));
  const wish = address.searchParams.get("do");
  choose((asked ?? plan[0].pages[0]).page);
  if (asked) focusCurrent();
  if (!wish || scan.locked) return;
  address.searchParams.delete("do");
  history.replaceState(null, "", address);
  if (wish === "pair" && currentPage().side) actions.pair();
  if (wish === "split" && asked && !edits.startsDocument(plan, asked.page)) actions.cut();
  if (wish === "join" && asked) edit(edits.joinBefore(plan, asked.page));
}

onControls(byId("scan"), actions);
watchSelection({
  onChange: showTools,
  opened: enlarge,
  dragged: (number, after) => edit(edits.move(plan, selection.chosen, number, after)),
});
watchNames({
  async named(index, name) {
    if (!scan.locked) return record(edits.rename(plan, index, name));
    // A scan that cannot be made again has no Apply, but its files can still be renamed.
    if (name) await send(`${api}/results/${scan.documents[index].result}/name`, { name });
  },
  typed: showTools,
  left(number) {
    choose(number);
    focusCurrent();
  },
  finished() {
    button("apply").focus();
    return document.activeElement === button("apply");
  },
});
addEventListener("beforeunload", (event) => hasChanges() && event.preventDefault());

start(JSON.parse(byId("scan-data").textContent));
if (plan.length) followLink();
setTimeout(keepFresh, EVERY_MS);
