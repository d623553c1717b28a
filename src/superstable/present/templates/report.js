"use strict";
const PAGE = 50;
const MOST_PRINTED = 5000;
const data = JSON.parse(document.getElementById("allocation").textContent);
const [picker, search, count, body, more, other] = ["option", "search", "count", "rows", "more", "other"].map(
  (id) => document.getElementById(id),
);
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const ordinal = (n) => n + ((n % 100) - (n % 10) === 10 ? "th" : (["th", "st", "nd", "rd"][n % 10] ?? "th"));
let rows = [];
let keys = null;
let shown = PAGE;

function choose() {
  const { doctor, place, choice, lost, changes } = data.options[picker.selectedIndex];
  const losers = new Set(lost);
  const got = (number) => (number > 0 ? `${ordinal(number)} choice` : "off list");
  const outcome = (at) =>
    (place[at] >= 0 ? got(choice[at]) : place[at] === -1 ? "unmatched" : "deleted") +
    (losers.has(doctor[at]) ? "; lost a better place on a tie" : "");
  rows = doctor
    .map((own, at) => [own, place[at], outcome(at)])
    .concat(changes)
    .map(([own, hospital, text]) => [
      data.doctors[own] ?? "",
      data.hospitals[hospital] ?? "",
      text,
      ...data.carried.map((column) => column[own] ?? ""),
    ]);
  other.hidden = picker.selectedIndex === 0;
  keys = null;
  draw(PAGE);
}

function matches() {
  const wanted = fold(search.value.trim());
  if (!wanted) return rows;
  keys ??= rows.map((row) => `\n${fold(row.join("\n"))}\n`);
  // Whole names come first, so that "12" finds 12 before 120.
  const exact = (at) => keys[at].includes(`\n${wanted}\n`);
  const whole = rows.filter((_, at) => exact(at));
  return whole.concat(rows.filter((_, at) => keys[at].includes(wanted) && !exact(at)));
}

function draw(most) {
  const found = matches();
  body.replaceChildren();
  for (const cells of found.slice(0, most)) {
    const row = body.insertRow();
    for (const text of cells.slice(0, 3)) row.insertCell().textContent = text;
  }
  shown = most;
  const [drawn, all] = [body.rows.length, found.length].map((n) => n.toLocaleString("en"));
  const filter = search.value.trim() ? ` that match "${search.value.trim()}"` : "";
  count.textContent = `${picker.value}: showing ${drawn} of ${all} rows${filter}.`;
  more.hidden = found.length <= most;
}

function save() {
  // The apostrophe stops a spreadsheet from running a name as a formula.
  const cell = (text) => `"${text.replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
  const download = picker.selectedIndex ? "for-comparison.csv" : "allocation.csv";
  const lines = [data.heads, ...rows].map((row) => `${row.map(cell).join(",")}\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download }).click();
}

document.getElementById("save").addEventListener("click", save);
for (const option of data.options) picker.add(new Option(option.label));
picker.addEventListener("change", choose);
search.addEventListener("input", () => draw(PAGE));
more.addEventListener("click", () => draw(shown * 4));
addEventListener("beforeprint", () => {
  for (const part of document.querySelectorAll("#rules details, #guarantees details")) part.open = true;
  draw(MOST_PRINTED);
});
addEventListener("afterprint", () => draw(PAGE));
choose();
