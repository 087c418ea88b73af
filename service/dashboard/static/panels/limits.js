// How much of each limit is used, the fullest first.

import { fill, html } from "../dom.js";
import { number } from "../format.js";
import { card, empty, meter } from "../widgets.js";

export function limitsPanel() {
  const body = html("div.limits", empty("Loading…"));
  return { node: card("Use of limits", null, body), show: ({ limits }) => fill(body, limits.map(section)) };
}

function section({ title, count, full, rows }, index) {
  const isLimited = rows.some((row) => row.limit !== null);
  const summary = isLimited ? `${number(full)} of ${number(count)} full` : number(count);
  return [
    html("h3", title, index > 0 && html("span.note", summary)),
    rows.map(({ name, used, limit }) =>
      html(
        "div.limit",
        html("bdi", { title: name }, name || html("span.note", "(blank)")),
        limit === null ? html("span.note", "no limit") : meter(used / limit, used === limit ? "full" : "plain"),
        html("span", limit === null ? number(used) : `${number(used)} / ${number(limit)}`),
      ),
    ),
    count > rows.length && html("p.note", `and ${number(count - rows.length)} more, none of them fuller`),
  ];
}
