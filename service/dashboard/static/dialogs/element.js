// One element, and why it is in the solution or not.

import { request } from "../api.js";
import { fill, html } from "../dom.js";
import { number, parseExactly, pretty, shorten } from "../format.js";
import { dialog, elementLink } from "../widgets.js";

const LONGEST_JSON = 50_000;

export async function showElement({ path }, id) {
  const body = html("div.stack", html("p.note", "Loading…"));
  document.querySelector("dialog")?.close();
  dialog("Element", () => [html("p.id", id), body]);
  try {
    // A browser would take these for steps along the path.
    if (id === "." || id === "..") throw new Error("No element can have this id.");
    const response = await request("GET", `${path}/elements/${encodeURIComponent(id)}`);
    const { selected, reason, blocked_by: blockers, version, stale, ...element } = parseExactly(await response.text());
    delete element.gain; // `reason` gives it, and it is not the gain in the table of members.
    fill(
      body,
      html("p", selected ? html("strong.good", "In the solution. ") : html("strong", "Not in the solution. "), reason),
      blockers.length > 0 &&
        html(
          "p",
          "In its way: ",
          blockers.map((blocker) => [elementLink(blocker), " "]),
        ),
      html("pre", { tabindex: 0 }, shorten(pretty(element), LONGEST_JSON)),
      html("p.note", `At version ${number(version)}${stale ? ", which may not be the latest" : ""}.`),
    );
  } catch (problem) {
    fill(body, html("p.alert", { role: "alert" }, problem.message));
  }
}
