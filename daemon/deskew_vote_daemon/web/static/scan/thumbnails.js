// Loads each thumbnail when it comes into view, a few at a time, and skips what has scrolled past.

const AT_ONCE = 3;
const TRIES = 3;
const RETRY_MS = 1000;
const wanted = new Set();
let loading = 0;

const observer = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) wanted[isIntersecting ? "add" : "delete"](target);
    loadMore();
  },
  { rootMargin: "200px" },
);

export function loadWhenSeen(image, url) {
  image.dataset.source = url;
  observer.observe(image);
}

function loadMore() {
  for (const image of wanted) {
    if (loading >= AT_ONCE) return;
    wanted.delete(image);
    observer.unobserve(image);
    load(image);
  }
}

function giveUp(image) {
  image.parentElement.classList.add("missing");
  image.dispatchEvent(new Event("missing"));
}

async function load(image) {
  loading += 1;
  image.src = image.dataset.source;
  try {
    await image.decode();
  } catch {
    image.removeAttribute("src");
    image.dataset.tries = Number(image.dataset.tries ?? 0) + 1;
    if (image.dataset.tries < TRIES) setTimeout(() => observer.observe(image), RETRY_MS);
    else giveUp(image);
  }
  loading -= 1;
  loadMore();
}
