// The dialog that renames one result. A name that is refused stays in it, beside the reason.

import { byId, post, withoutPdf } from "./common.js";

const [dialog, field, refusal] = ["rename", "new-name", "rename-refusal"].map(byId);
let save = async () => {};
let saving = false;

export function askForName(name, url, renamed) {
  field.value = withoutPdf(name);
  refusal.textContent = "";
  save = async () => {
    const isNew = field.value.trim() !== withoutPdf(name);
    const { error } = isNew ? await post(url, { name: field.value.trim() }, (words) => (refusal.textContent = words)) : {};
    if (error) return field.focus();
    dialog.close();
    await renamed();
  };
  dialog.showModal();
  field.select();
}

dialog.querySelector("form").addEventListener("submit", async (event) => {
  event.preventDefault();
  if (saving) return;
  saving = true;
  await save();
  saving = false;
});
byId("rename-cancel").addEventListener("click", () => dialog.close());
