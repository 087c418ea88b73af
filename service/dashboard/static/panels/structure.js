// The levels or caches underneath the solution, and counts of the work done. It shows whatever the engine reports.

import { fill, html } from "../dom.js";
import { number, words } from "../format.js";
import { card, empty, meter, table } from "../widgets.js";

const METERED = ["candidates", "buffer", "picked", "snapshot", "live"];

export function structurePanel() {
  const body = html("div", empty("Loading…"));
  const node = card("Levels", null, body);

  function show({ structure }) {
    const entries = Object.entries(structure);
    const facts = entries.filter(([, value]) => !Array.isArray(value));
    const lists = entries.filter(([, value]) => Array.isArray(value) && value.length);
    const title = "caches" in structure ? "Caches" : "Levels";
    node.setAttribute("aria-label", title);
    fill(node.querySelector("h2"), title);
    fill(
      body,
      html(
        "dl.facts",
        facts.map(([name, value]) => html("div", html("dt", words(name)), html("dd", text(value)))),
      ),
      lists.map(([, rows]) => html("div.dense", rowsTable(rows))),
    );
  }
  return { node, show };
}

function text(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "number" ? number(value) : String(value);
}

function rowsTable(rows) {
  const names = Object.keys(rows[0]);
  const most = Object.fromEntries(names.map((name) => [name, Math.max(...rows.map((row) => row[name]))]));
  const cell = (name, value) =>
    METERED.includes(name) ? html("span.inline", text(value), meter(value / most[name])) : text(value);
  const columns = names.map((name, index) => [words(name), index ? "number" : "text"]);
  return table(
    columns,
    rows.map((row) => names.map((name) => cell(name, row[name]))),
  );
}
