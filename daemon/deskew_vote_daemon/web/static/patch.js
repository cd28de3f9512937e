// Makes a part of the page like a fresh copy of it. A node that has not changed is not touched,
// so selected text stays selected, an open fold stays open, and the focus stays where it is.

const keyOf = (node) => node.id || node.nodeName;

export function patch(node, fresh) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.data !== fresh.data) node.data = fresh.data;
    return;
  }
  if (node.matches("details")) fresh.toggleAttribute("open", node.open);
  // A progress bar is filled by its own script.
  if (node.isEqualNode(fresh) || (node.dataset.progress && node.dataset.progress === fresh.dataset.progress)) return;
  for (const name of node.getAttributeNames()) if (!fresh.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  patchChildren(node, fresh);
}

// Children are matched by their ids, and those without one by their kind and order.
function patchChildren(parent, fresh) {
  for (const each of [parent, fresh]) dropSpacing(each);
  const unmatched = Map.groupBy(parent.childNodes, keyOf);
  const pairs = [...fresh.childNodes].map((next) => [unmatched.get(keyOf(next))?.shift(), next]);
  for (const node of [...unmatched.values()].flat()) node.remove();
  let place = parent.firstChild;
  for (const [node, next] of pairs) {
    if (node) patch(node, next);
    if (node && node === place) place = place.nextSibling;
    else parent.insertBefore(node ?? next, place);
  }
}

// Between the items of a list or a grid, white space shows nothing, and would only move them about.
function dropSpacing(parent) {
  const texts = [...parent.childNodes].filter(({ nodeType }) => nodeType === Node.TEXT_NODE);
  if (texts.every(({ data }) => !data.trim())) for (const text of texts) text.remove();
}
