"use strict";

const numberIn = (text) => {
  const plain = text.replace(/−/g, "-").replace(/,/g, "").replace("∞", "Infinity");
  const [, digits, power] = plain.match(/(-?(?:Infinity|[\d.]+))(?:×10([⁰¹²³⁴-⁹]+))?/) ?? [];
  return parseFloat(digits) * 10 ** Number(power?.normalize("NFKC") ?? 0);
};

function sortBy(table, heading, column) {
  const rows = [...table.tBodies[0].rows];
  // A stub is printed once for its group, and the groups are about to be broken up.
  rows.forEach((row, position) => {
    row.classList.remove("group");
    for (let stub = 0; position && stub < table.dataset.stubs - 1; stub++) {
      row.cells[stub].textContent ||= rows[position - 1].cells[stub].textContent;
    }
  });
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const text = (row) => row.cells[column].textContent;
  const byText = (a, b) => sign * text(a).localeCompare(text(b), "en", { numeric: true });
  const byNumber = (a, b) => {
    const [x, y] = [numberIn(text(a)), numberIn(text(b))];
    return isNaN(x) - isNaN(y) || sign * ((x > y) - (x < y)) || byText(a, b);
  };
  table.tBodies[0].append(...rows.sort(heading.classList.contains("number") ? byNumber : byText));
}

for (const table of document.querySelectorAll("table.sorts")) {
  [...table.tHead.lastElementChild.cells].forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    button.addEventListener("click", () => sortBy(table, heading, column));
    heading.append(button);
  });
}

// A table that is wider than the screen says so, and can be scrolled by the keyboard.
for (const frame of document.querySelectorAll(".scroll:has(table), .result")) {
  const hint = Object.assign(document.createElement("div"), { className: "scrolls", hidden: true });
  hint.textContent = "Scroll sideways for more columns →";
  frame.before(hint);
  new ResizeObserver(() => {
    hint.hidden = frame.scrollWidth <= frame.clientWidth + 1;
    frame.tabIndex = hint.hidden ? -1 : 0;
  }).observe(frame);
}

// Not every browser opens the appendix for a link into it, or for printing.
function unfoldTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const folded = target?.closest("details:not([open])");
  if (folded) {
    folded.open = true;
    target.scrollIntoView();
  }
}
addEventListener("hashchange", unfoldTarget);
unfoldTarget();
addEventListener("beforeprint", () => {
  for (const part of document.querySelectorAll(".appendix, footer details")) part.open = true;
});
