// The thumbnails of the pages that one question stands for, and which of them are ticked.

import { byId } from "./common.js";
import { loadWhenSeen } from "./scan/thumbnails.js";

export class Group {
  // A question about one page has no list, and that page is always ticked.
  constructor(members, thumbnailOf, changed) {
    this.members = members;
    this.list = byId("members");
    this.items = [...(this.list?.children ?? [])];
    this.boxes = this.items.map((item) => item.querySelector("input"));
    this.list?.addEventListener("change", changed);
    this.items.forEach((item, index) => {
      const image = item.querySelector("img");
      loadWhenSeen(image, thumbnailOf(members[index]));
      // No key should answer for a page that cannot be seen.
      image.addEventListener("missing", () => {
        this.tick(index, false);
        changed();
      });
    });
  }

  get ticked() {
    return this.members.filter((_, index) => this.isTicked(index));
  }

  isTicked(index) {
    return !this.list || this.boxes[index].checked;
  }

  tick(index, checked) {
    if (this.list) this.boxes[index].checked = checked;
  }

  // Unticks every page, or ticks them all if none is ticked.
  toggleAll() {
    const checked = !this.ticked.length;
    for (const box of this.boxes) box.checked = checked;
  }

  // Marks the page that is shown large, and turns each thumbnail as the answer would.
  draw(current, turnOf) {
    this.items.forEach((item, index) => {
      const { skew, rotation } = turnOf(this.members[index]);
      item.setAttribute("aria-current", index === current);
      item.style.setProperty("--turn", `${skew + rotation}deg`);
    });
    byId("tick").firstElementChild.textContent = this.isTicked(current) ? "Untick" : "Tick";
    byId("tick-all").firstElementChild.textContent = this.ticked.length ? "Untick all" : "Tick all";
  }

  reveal(index) {
    this.items[index].scrollIntoView({ block: "nearest" });
  }
}
