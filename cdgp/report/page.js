"use strict";
// Only one page of rows is in the document at a time, and values enter it only as text.
const PAGE_SIZE = 50;
const collator = new Intl.Collator(undefined, { numeric: true });

function cellText(column, value) {
  if (value === null) return "";
  if (column.endsWith("seconds")) return value.toFixed(value < 1 ? 4 : 2);
  if (column === "peak_memory") return Math.round(value / 2 ** 20) + " MiB";
  return String(value);
}

function pagedTable(root, { header, rows }) {
  const find = (selector) => root.querySelector(selector);
  const isText = header.map((_, column) => rows.some((row) => typeof row[column] === "string"));
  const flags = ["status", "finding", "verdict"].map((name) => header.indexOf(name)).filter((column) => column >= 0);
  const searchable = new Map(rows.map((row) => [row, row.join(" ").toLowerCase()]));
  let shown = rows;
  let first = 0;

  function draw() {
    const body = find("tbody");
    body.replaceChildren();
    for (const row of shown.slice(first, first + PAGE_SIZE)) {
      const line = body.insertRow();
      line.className = flags.map((column) => row[column]).join(" ");
      row.forEach((value, column) => {
        const cell = line.insertCell();
        cell.textContent = cellText(header[column], value);
        cell.className = isText[column] ? "text" : "";
      });
    }
    const last = Math.min(first + PAGE_SIZE, shown.length);
    find(".count").textContent = last ? `${first + 1} to ${last} of ${shown.length}` : "nothing matches";
    find(".previous").disabled = first === 0;
    find(".next").disabled = last === shown.length;
  }

  function filter() {
    const words = find("input").value.toLowerCase().split(/\s+/);
    shown = rows.filter((row) => words.every((word) => searchable.get(row).includes(word)));
    first = 0;
    draw();
  }

  function sortBy(column, heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    root.querySelectorAll("th").forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    rows.sort((left, right) => {
      const [a, b] = [left[column], right[column]];
      if (a === null || b === null) return (a === null) - (b === null);
      return sign * (isText[column] ? collator.compare(a, b) : a - b);
    });
    filter();
  }

  const headings = find("thead").insertRow();
  header.forEach((name, column) => {
    const heading = headings.appendChild(document.createElement("th"));
    heading.className = isText[column] ? "text" : "";
    heading.appendChild(document.createElement("button")).textContent = name === "cpu_seconds" ? "CPU" : name.replace("_", " ");
    heading.addEventListener("click", () => sortBy(column, heading));
  });
  find("input").addEventListener("input", filter);
  find(".previous").addEventListener("click", () => { first -= PAGE_SIZE; draw(); });
  find(".next").addEventListener("click", () => { first += PAGE_SIZE; draw(); });
  draw();
}

for (const [name, table] of Object.entries(JSON.parse(document.getElementById("data").textContent))) {
  pagedTable(document.getElementById(name), table);
}
