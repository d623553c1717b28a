"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function complain(text) {
  const notice = Object.assign(document.getElementById("notice"), { className: "message error", textContent: text });
  notice.scrollIntoView({ block: "center" });
}

document.body.classList.add("scripted");

// A file is sent as soon as it is chosen or dropped.
for (const input of all("input[type=file]")) {
  const send = () => {
    const size = [...input.files].reduce((total, file) => total + file.size, 0);
    if (size > Number(document.body.dataset.mostBytes)) {
      input.value = "";
      complain(document.body.dataset.tooLarge);
    } else if (input.files.length) input.form.requestSubmit();
  };
  const zone = input.closest(".card");
  input.addEventListener("change", send);
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    input.files = event.dataTransfer.files;
    send();
  });
}
// A file that misses its box must not replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}

// What is typed but not yet saved outlasts a reload, Back, or a refusal.
const sheet = document.getElementById("sheet");
const fields = all("#sheet input:not([type=hidden]), #sheet select, textarea");
const isTick = (field) => ["checkbox", "radio"].includes(field.type);
const valueOf = (field) => (isTick(field) ? field.checked : field.value);
const firstValue = (field) =>
  field.options
    ? ([...field.options].find((option) => option.defaultSelected) ?? field.options[0]).value
    : isTick(field) ? field.defaultChecked : field.defaultValue;
const edits = () => fields.flatMap((field, at) => (valueOf(field) === firstValue(field) ? [] : [[at, valueOf(field)]]));
const key = sheet?.getAttribute("action") ?? location.pathname;
const { revision } = document.body.dataset;

function remember() {
  const changed = edits();
  sheet?.classList.toggle("unchanged", !changed.length);
  try {
    sessionStorage.setItem(key, JSON.stringify({ revision, changed }));
  } catch {
    // Pasted cells may be more than the browser will keep.
  }
}

for (const [page, draft] of Object.entries(sessionStorage)) {
  if (!draft.includes(revision)) sessionStorage.removeItem(page);
}
for (const [at, value] of JSON.parse(sessionStorage.getItem(key))?.changed ?? []) {
  fields[at][isTick(fields[at]) ? "checked" : "value"] = value;
  fields[at].closest("details")?.setAttribute("open", "");
}
remember();
addEventListener("input", remember);

// Leaving for another step saves the page first.
for (const link of sheet ? all("a[data-then]") : []) {
  link.addEventListener("click", (event) => {
    if (!edits().length) return;
    event.preventDefault();
    const button = Object.assign(document.createElement("button"), { name: "then", value: link.dataset.then, hidden: true });
    sheet.requestSubmit(sheet.appendChild(button));
  });
}
addEventListener("pageshow", (event) => event.persisted && location.reload());

async function follow(progress) {
  try {
    const status = await (await fetch(progress.dataset.status)).json();
    if (status.is_over) return location.reload();
    progress.querySelector("progress").value = status.seconds;
    document.getElementById("seconds").textContent = status.seconds;
    document.getElementById("news").textContent = status.text;
  } catch {
    return complain("The app has ended. Start it again to carry on: your work is saved.");
  }
  setTimeout(follow, 200, progress);
}
all("#progress").forEach(follow);

// The report was asked for before it was written.
for (const link of all("a[data-due]")) {
  history.replaceState(null, "", location.pathname);
  link.click();
}
