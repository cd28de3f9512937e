// Edits of a plan: a list of documents, each a list of pages. No edit changes what it is given.
// `chosen` is a set of page numbers.

const withoutEmpty = (plan) => plan.filter((pages) => pages.length);
const only = (plan, chosen) => plan.flat().filter(({ page }) => chosen.has(page));
const without = (plan, chosen) => plan.map((pages) => pages.filter(({ page }) => !chosen.has(page)));

export const find = (plan, number) => plan.flat().find(({ page }) => page === number);

export const startsDocument = (plan, number) => plan.some((pages) => pages[0].page === number);

// A page that a person has changed or accepted is no longer in doubt.
export const change = (plan, chosen, changes) =>
  plan.map((pages) => pages.map((page) => (chosen.has(page.page) ? { ...page, ...changes(page), checked: true } : page)));

export const splitBefore = (plan, number) =>
  withoutEmpty(
    plan.flatMap((pages) => {
      const at = pages.findIndex(({ page }) => page === number);
      return at < 0 ? [pages] : [pages.slice(0, at), pages.slice(at)];
    }),
  );

export function joinBefore(plan, number) {
  const at = plan.findIndex((pages) => pages[0].page === number);
  return at < 1 ? plan : plan.toSpliced(at - 1, 2, [...plan[at - 1], ...plan[at]]);
}

// To just before the page `number`, or just after it.
export function move(plan, chosen, number, after) {
  if (chosen.has(number)) return plan;
  const moved = only(plan, chosen);
  const placed = (page) => (page.page !== number ? [page] : after ? [page, ...moved] : [...moved, page]);
  return withoutEmpty(without(plan, chosen).map((pages) => pages.flatMap(placed)));
}

// By one place. The gap between two documents counts as a place.
export function step(plan, chosen, later) {
  const moved = only(plan, chosen);
  const edge = moved.at(later ? -1 : 0);
  const all = plan.flat();
  const neighbour = all[all.indexOf(edge) + (later ? 1 : -1)];
  if (!neighbour) return plan;
  const together = plan.some((pages) => pages.includes(edge) && pages.includes(neighbour));
  return move(plan, chosen, neighbour.page, later === together);
}

// The sheets of a duplex scan, as [front, back]. A page in `lone` has no other side.
export function sheets(plan, lone, backsInOrder) {
  const side = (name) => plan.flat().filter((page) => page.side === name).sort((a, b) => a.page - b.page);
  const fronts = side("front");
  const backs = backsInOrder ? side("back") : side("back").reverse();
  const pairs = [];
  while (fronts.length || backs.length) {
    if (lone.has(backs[0]?.page)) pairs.push([undefined, backs.shift()]);
    else if (lone.has(fronts[0]?.page)) pairs.push([fronts.shift(), undefined]);
    else pairs.push([fronts.shift(), backs.shift()]);
  }
  return pairs;
}

// A front that began a document still does.
export function collate(plan, pairs) {
  const firsts = plan.map((pages) => pages.find(({ side, dropped }) => side === "front" && !dropped));
  const whole = [pairs.flat().filter(Boolean)];
  return firsts.slice(1).filter(Boolean).reduce((parts, { page }) => splitBefore(parts, page), whole);
}

export const toRequest = (plan) => ({
  documents: plan.map((pages) => ({
    pages: pages.map(({ page, skew, rotation, dropped }) => ({ page, skew, rotation, dropped: Boolean(dropped) })),
  })),
  checked: plan.flat().filter(({ checked }) => checked).map(({ page }) => page),
});
