// Brings files in, by drop, by button or from the camera, and says what becomes of each.

import { MOVING, showProgress } from "./progress.js";

const EVERY_MS = 700;
const REMEMBERED = "deskew-vote-inbox";
const NO_ANSWER = "The scan service does not answer.";
const AT_REST = ["done", "held", "failed", "dismissed"];
const byId = (id) => document.getElementById(id);
const zone = byId("bring");
const inbox = byId("bring-inbox");
let line = Promise.resolve(); // Files are sent one after the other, so that they keep their order.
let unsent = 0;

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const pause = (times = 1) => new Promise((resolve) => setTimeout(resolve, times * EVERY_MS));

// Resolves to the status and the JSON. The status is 0 if no answer came.
async function get(url) {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(10000) });
    return { status: response.status, body: await response.json().catch(() => ({})) };
  } catch {
    return { status: 0, body: {} };
  }
}

// Resolves as `get` does. Unlike `fetch`, this tells how much has been sent.
function send(url, file, signal, onSent) {
  return new Promise((resolve) => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    request.upload.onprogress = ({ loaded, total }) => onSent(total ? loaded / total : 0);
    request.onloadend = () => resolve({ status: request.status, body: request.response ?? {} });
    signal.onabort = () => request.abort();
    request.open("POST", url);
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.send(file);
  });
}

// One file, and its row in the list.
class Upload {
  constructor(file) {
    this.file = file;
    this.target = inbox.selectedOptions[0];
    this.row = byId("bring-row").content.firstElementChild.cloneNode(true);
    this.fate = this.row.querySelector(".bring-fate");
    this.row.querySelector(".name").textContent = file.name;
    this.note("");
  }

  note(words) {
    const where = inbox.length > 1 ? `Inbox: ${this.target.text}` : "";
    this.row.querySelector(".bring-note").textContent = [where, words].filter(Boolean).join(" · ");
  }

  // Puts the last word in place of the bar, and has a screen reader say it.
  end(tone, words, ...actions) {
    this.fate.dataset.tone = tone;
    this.fate.textContent = words;
    byId("bring-news").textContent = `${this.file.name}: ${words}`;
    this.offer(...actions);
  }

  offer(...actions) {
    const place = this.row.querySelector(".bring-actions");
    const hadFocus = place.contains(document.activeElement);
    place.replaceChildren(...actions);
    if (hadFocus) (actions[0] ?? this.row).focus();
  }

  again() {
    return make("button", { textContent: "Try again", onclick: () => this.queue() });
  }

  queue() {
    const stop = new AbortController();
    const cancel = () => {
      stop.abort();
      this.end("warn", "Not brought in. You cancelled it.", this.again());
    };
    delete this.fate.dataset.tone;
    showProgress(this.fate, "Waiting to be sent", null);
    this.offer(make("button", { textContent: "Cancel", onclick: cancel }));
    unsent += 1;
    line = line.then(() => this.bring(stop.signal)).catch(reportError).finally(() => (unsent -= 1));
  }

  async bring(signal) {
    if (signal.aborted) return;
    try {
      await this.file.slice(0, 1).arrayBuffer();
    } catch {
      return this.end("bad", "Not brought in. The file cannot be read. Choose it again.");
    }
    const query = new URLSearchParams({ name: this.file.name });
    let answer = await get(`${this.target.value}/check?${query}&size=${this.file.size}`);
    if (answer.status === 200 && !signal.aborted) {
      answer = await send(`${this.target.value}?${query}`, this.file, signal, (part) => {
        showProgress(this.fate, `Sending: ${Math.floor(100 * part)}%`, part);
        if (part === 1) this.offer(); // It is too late to cancel.
      });
    }
    if (signal.aborted) return;
    if (answer.status === 201) this.follow(answer.body);
    else this.refuse(answer);
  }

  refuse({ status, body }) {
    const why = {
      0: NO_ANSWER,
      401: "You are no longer signed in. Sign in again in another tab.",
      413: body.error ?? "The file is too large for the server in front of the scan service.",
    }[status] ?? body.error ?? NO_ANSWER;
    const isFinal = [400, 413, 415].includes(status);
    this.end("bad", `Not brought in. ${why}`, ...(isFinal ? [] : [this.again()]));
  }

  // Waits until the file has become a scan, and the scan has come to rest.
  async follow({ name, url }) {
    if (name !== this.file.name) this.note(`Named ${name}`);
    showProgress(this.fate, "In the inbox", null);
    this.offer();
    let answer;
    while (!(answer = await get(url)).body.document) {
      if (answer.status === 404) return this.end("bad", answer.body.error, this.again());
      await pause();
    }
    const address = `${zone.dataset.documents}/${answer.body.document.id}`;
    for (;;) {
      const { state, text = NO_ANSWER, fraction, plain_cause } = (await get(`${address}/progress`)).body;
      const scan = AT_REST.includes(state) && (await get(address)).body;
      if (AT_REST.includes(scan.state)) return this.conclude({ ...scan, plain_cause }, address);
      showProgress(this.fate, text, MOVING.includes(state) ? fraction : null);
      await pause(MOVING.includes(state) ? 1 : 4); // A hundred files may be waiting.
    }
  }

  conclude(scan, address) {
    const link = (textContent, href, target = "") => make("a", { className: "button", textContent, href, target });
    const pages = (words) => link(words, zone.dataset.scans + scan.id);
    if (scan.state === "held") return this.end("warn", "Held until its pages are checked.", pages("Check pages"));
    if (scan.state !== "done") return this.end("bad", `Failed. ${scan.plain_cause}`, pages("See what to do"));
    const names = scan.results.map((path) => path.split("/").pop());
    const made = names.length === 1 ? names[0] : `${names.length} PDFs`;
    const open = names.length === 1 ? [link("Open PDF", `${address}/result`, "_blank")] : [];
    this.end("good", `Delivered as ${made}`, ...open, pages(scan.to_review ? "Check pages" : "Edit pages"));
  }
}

function bring(files, folders = []) {
  const uploads = files.map((file) => new Upload(file));
  byId("bring-list").prepend(...uploads.map((each) => each.row));
  byId("bring-list").hidden = !byId("bring-list").children.length;
  for (const upload of uploads) {
    if (folders.includes(upload.file)) upload.end("bad", "Not brought in. This is a folder. Drop the files in it.");
    else upload.queue();
  }
  uploads[0]?.row.scrollIntoView({ block: "nearest" });
}

function takeButtons() {
  for (const [button, input] of [["bring-choose", "bring-files"], ["bring-photo", "bring-camera"]]) {
    byId(button).addEventListener("click", () => byId(input).click());
    byId(input).addEventListener("change", ({ target }) => {
      bring([...target.files]);
      target.value = ""; // Or the same file could not be chosen twice.
    });
  }
}

function takeDrops() {
  let fromThisPage = false; // A picture that is dragged within the page counts as a file too.
  let timer;
  const hasFiles = (event) => !fromThisPage && event.dataTransfer?.types.includes("Files");
  const hide = () => delete zone.dataset.drop;
  document.addEventListener("dragstart", (event) => (fromThisPage = !event.defaultPrevented));
  for (const type of ["dragend", "pointerdown"]) document.addEventListener(type, () => (fromThisPage = false));
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    zone.dataset.drop = inbox.length > 1 ? `Drop to bring into ${inbox.selectedOptions[0].text}` : "Drop to bring in";
    clearTimeout(timer);
    timer = setTimeout(hide, 600); // This event repeats for as long as the drag is over the page.
  });
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    hide();
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const files = items.map((item) => item.getAsFile());
    bring(files.filter(Boolean), files.filter((_, index) => items[index].webkitGetAsEntry()?.isDirectory));
  });
}

function rememberInbox() {
  const storage = (use) => {
    try {
      return use(localStorage);
    } catch {
      return null; // A browser may forbid it.
    }
  };
  const explain = () => (byId("bring-alone").hidden = !("joins" in inbox.selectedOptions[0].dataset));
  const last = storage((store) => store.getItem(REMEMBERED));
  for (const option of inbox.options) if (option.dataset.path === last) option.selected = true;
  explain();
  inbox.addEventListener("change", () => {
    storage((store) => store.setItem(REMEMBERED, inbox.selectedOptions[0].dataset.path));
    explain();
  });
}

if (zone) {
  takeButtons();
  takeDrops();
  rememberInbox();
  addEventListener("beforeunload", (event) => {
    if (unsent) event.preventDefault();
  });
}
