// The list of instances.

import { call } from "../api.js";
import { fill, html } from "../dom.js";
import { number, percent, words } from "../format.js";
import { repeat } from "../timing.js";
import { alertBox, card, empty, meter, pager, table } from "../widgets.js";

const COLUMNS = [
  ["Name", "name"],
  ["Objective", "text"],
  ["Constraint", "text"],
  ["Elements", "number"],
  ["Members", "number"],
  ["Value", "number"],
  ["Certified", "number"],
];

export function instancesPage({ signal, mayWrite }) {
  const [error, body] = [alertBox(), html("div", empty("Loading…"))];
  const create = (label) => mayWrite && html("a.button.primary", { href: "#/new" }, label);
  const welcome = empty(
    "No instances yet",
    "An instance keeps the best subset of one changing collection. To watch one at work on real data, run:",
    html("pre", "keepset demo"),
    create("Create your first instance"),
  );
  const list = pager({
    size: 25,
    label: "Search instances",
    text: (instance) => `${instance.name} ${instance.objective} ${instance.constraint}`,
    render: (page, wanted) =>
      fill(body, page.length ? table(COLUMNS, page.map(row)) : wanted ? empty("No instance matches") : welcome),
  });
  let shown;
  async function refresh() {
    const { instances } = await call("GET", "v1/instances", { signal });
    fill(error);
    if (shown !== (shown = JSON.stringify(instances))) list.show(instances);
  }
  repeat(signal, 2000, refresh, (problem) => fill(error, `${problem.message} Trying again.`));
  const heading = html("div.heading", html("h1", "Instances"), html("div.actions", create("New instance")));
  return [heading, error, card("All instances", list.search, body, list.footer)];
}

function row({ name, objective, constraint, live, size, value, upper_bound: bound, error }) {
  const link = html("a", { href: `#/instances/${name}` }, name);
  if (error) return [link, html("span.bad", { title: error }, error)];
  const ratio = bound > 0 ? Math.min(1, value / bound) : 1;
  const certified = live ? html("span.inline", percent(ratio), meter(ratio)) : "–";
  return [link, words(objective), words(constraint), number(live), number(size), number(value), certified];
}
