// The latest entries to and exits from the solution.

import { fill, html } from "../dom.js";
import { clock, number } from "../format.js";
import { card, elementLink, empty } from "../widgets.js";

const MOST_ROWS = 40;
const MOST_IDS = 3;

export function changesPanel() {
  const list = html("div.changes", empty("Nothing yet", "Members show here as they enter and leave."));
  let [rows, fresh] = [[], false];

  function record({ added, removed }) {
    if (!added.length && !removed.length) return;
    rows = [...entries("Entered", "good", added), ...entries("Left", "bad", removed), ...rows].slice(0, MOST_ROWS);
    fresh = true;
  }

  function show() {
    if (fresh) fill(list, rows.map(row));
    fresh = false;
  }
  return { node: card("Recent changes", null, list), record, show };
}

function entries(verb, kind, ids) {
  const shared = { verb, kind, time: Date.now() };
  const named = ids.slice(0, MOST_IDS).map((id) => ({ ...shared, id }));
  return ids.length > MOST_IDS ? [...named, { ...shared, more: ids.length - MOST_IDS }] : named;
}

function row({ verb, kind, time, id, more }) {
  const who = more ? html("span.note", `${number(more)} more`) : elementLink(id);
  return html("div.change", html(`span.${kind}`, verb), who, html("time.note", clock(time)));
}
