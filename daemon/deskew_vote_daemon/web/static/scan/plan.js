// Edits of a plan: a list of documents, each with its `pages` and the `name` that a person gave it.
// No edit changes what it is given. `chosen` is a set of page numbers.

const withPages = (plan, make) => plan.map((each) => ({ ...each, pages: make(each.pages) }));
const withoutEmpty = (plan) => plan.filter(({ pages }) => pages.length);
const only = (plan, chosen) => allPages(plan).filter(({ page }) => chosen.has(page));
const without = (plan, chosen) => withPages(plan, (pages) => pages.filter(({ page }) => !chosen.has(page)));

export const allPages = (plan) => plan.flatMap(({ pages }) => pages);

export const kept = (pages) => pages.filter(({ dropped }) => !dropped);

export const find = (plan, number) => allPages(plan).find(({ page }) => page === number);

// The place of the document that a page begins, or -1. Dropped pages before it do not count.
const begunBy = (plan, number) => plan.findIndex(({ pages }) => [pages[0], kept(pages)[0]].some((first) => first?.page === number));

export const startsDocument = (plan, number) => begunBy(plan, number) >= 0;

export const startsScan = (plan, number) => begunBy(plan, number) === 0;

// A page that a person has changed or accepted is no longer in doubt.
export const change = (plan, chosen, changes) =>
  withPages(plan, (pages) => pages.map((page) => (chosen.has(page.page) ? { ...page, ...changes(page), checked: true } : page)));

// Takes away each doubt that `isAnswered`. A page with others stays in doubt.
export function settle(plan, isAnswered) {
  const settled = (page) => {
    const doubts = page.doubts.filter(({ kind }) => !isAnswered(kind, page.page));
    return doubts.length === page.doubts.length ? page : { ...page, doubts, checked: page.checked || !doubts.length };
  };
  return withPages(plan, (pages) => pages.map(settled));
}

// A cut that is made or taken away answers the question whether a document begins there.
export const settleCuts = (before, plan) =>
  settle(plan, (kind, number) => ["start", "separator"].includes(kind) && startsDocument(before, number) !== startsDocument(plan, number));

export const rename = (plan, index, name) => plan.with(index, { ...plan[index], name });

// The first part keeps the name.
export const splitBefore = (plan, number) =>
  plan.flatMap((each) => {
    const at = each.pages.findIndex(({ page }) => page === number);
    return at < 1 ? [each] : [{ ...each, pages: each.pages.slice(0, at) }, { name: "", pages: each.pages.slice(at) }];
  });

export function joinBefore(plan, number) {
  const at = begunBy(plan, number);
  if (at < 1) return plan;
  const [first, second] = plan.slice(at - 1);
  return plan.toSpliced(at - 1, 2, { name: first.name || second.name, pages: [...first.pages, ...second.pages] });
}

// To just before the page `number`, or just after it.
export function move(plan, chosen, number, after) {
  if (chosen.has(number)) return plan;
  const moved = only(plan, chosen);
  const placed = (page) => (page.page !== number ? [page] : after ? [page, ...moved] : [...moved, page]);
  return withoutEmpty(withPages(without(plan, chosen), (pages) => pages.flatMap(placed)));
}

// By one place. The gap between two documents counts as a place.
export function step(plan, chosen, later) {
  const moved = only(plan, chosen);
  const edge = moved.at(later ? -1 : 0);
  const all = allPages(plan);
  const neighbour = all[all.indexOf(edge) + (later ? 1 : -1)];
  if (!neighbour) return plan;
  const together = plan.some(({ pages }) => pages.includes(edge) && pages.includes(neighbour));
  return move(plan, chosen, neighbour.page, later === together);
}

// The sheets of a duplex scan, as [front, back]. A page in `lone` has no other side.
export function sheets(plan, lone, backsInOrder) {
  const side = (name) => allPages(plan).filter((page) => page.side === name).sort((a, b) => a.page - b.page);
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

// A front that began a document still does, under the same name.
export function collate(plan, pairs) {
  const firsts = plan.map(({ pages }) => kept(pages).find(({ side }) => side === "front")?.page);
  const whole = [{ name: plan[0].name, pages: pairs.flat().filter(Boolean) }];
  const parts = firsts.slice(1).filter(Boolean).reduce(splitBefore, whole);
  return parts.map((part) => ({ ...part, name: plan[firsts.indexOf(part.pages[0].page)]?.name ?? part.name }));
}

// A document that is as it was in the plan `before` is sent without a name, so that it keeps one
// that somebody has given it meanwhile.
export function toRequest(plan, before) {
  const outline = ({ name, pages }) => JSON.stringify([name, pages.map(({ page }) => page)]);
  const unchanged = new Set(before.map(outline));
  const documents = plan.map((each) => ({
    name: unchanged.has(outline(each)) ? undefined : each.name,
    pages: each.pages.map(({ page, skew, rotation, dropped }) => ({ page, skew, rotation, dropped: Boolean(dropped) })),
  }));
  return { documents, checked: allPages(plan).filter(({ checked }) => checked).map(({ page }) => page) };
}
