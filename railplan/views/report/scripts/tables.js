// Sorting tables by a column, finding lines, and opening folded parts for print.

const alphabet = new Intl.Collator(undefined, { numeric: true });

function compareCells(one, other) {
  if (!("value" in one.dataset)) return alphabet.compare(one.textContent.trim(), other.textContent.trim());
  const [a, b] = [one, other].map((cell) => Number(cell.dataset.value.replace("inf", "Infinity")));
  return (a > b) - (a < b);
}

function sortBy(heading) {
  const table = heading.closest("table");
  const current = heading.getAttribute("aria-sort");
  const descending = current ? current === "ascending" : heading.classList.contains("number");
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  const column = heading.cellIndex;
  const rows = [...table.tBodies[0].rows];
  rows.sort((a, b) => (descending ? -1 : 1) * compareCells(a.cells[column], b.cells[column]));
  table.tBodies[0].append(...rows);
}

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.replaceChildren(html("button", {}, heading.textContent));
  heading.addEventListener("click", () => sortBy(heading));
}

byId("find")?.addEventListener("input", (event) => {
  const wanted = event.target.value.trim().toLowerCase();
  const rows = [...document.querySelectorAll("#lines tbody tr")];
  for (const row of rows) {
    const index = row.querySelector(".chip").dataset.line;
    const names = [lines[index].id, lines[index].service ?? "", ...callsOf(wholeLines[index]).map((stop) => stations[stop].name)];
    row.hidden = !names.some((name) => name.toLowerCase().includes(wanted));
  }
  byId("found").textContent = wanted && `${rows.filter((row) => !row.hidden).length} of ${counted(rows.length, "line")}`;
});

addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
  addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)), { once: true });
});
