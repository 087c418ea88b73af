// The members, best first, a page at a time.

import { fill, html } from "../dom.js";
import { number, percent } from "../format.js";
import { bestGain } from "../pictures/marks.js";
import { card, elementLink, empty, meter, pager, table } from "../widgets.js";

const PLACES = {
  group: ["Group", (group) => group],
  path: ["Path", (path) => path.join(" / ")],
  edge: ["Edge", (edge) => edge.join(" – ")],
  slot: ["Slot", (slot) => slot],
};

export function membersPanel() {
  const body = html("div.grow", empty("Loading…"));
  let [place, best, value] = [undefined, 0, 0];
  const placeOf = (member) => (place ? PLACES[place][1](member[place]) : "");

  function render(page, wanted) {
    if (!page.length) {
      const lookUp = html("p", "Find out why an element is not chosen: ", elementLink(wanted));
      return fill(body, wanted ? empty("No member matches", null, lookUp) : empty("No members"));
    }
    const columns = [
      ["#", "rank", (member) => number(member.rank)],
      ["Id", "name", (member) => [member.pinned && html("span.chip", "pinned"), elementLink(member.id)]],
      ["Gain", "number", (member) => html("span.inline", number(member.gain), meter(member.gain / best))],
      ["So far", "number", (member) => percent(value ? member.total / value : 1)],
      "represents" in page[0] && ["Represents", "number", (member) => number(member.represents)],
      place && [PLACES[place][0], "text", placeOf],
      page.some((member) => member.meta.length) && ["Meta", "meta", meta],
    ].filter(Boolean);
    const scrolled = body.firstChild.scrollLeft;
    fill(
      body,
      table(
        columns,
        page.map((member) => columns.map(([, , cell]) => cell(member))),
      ),
    );
    body.firstChild.scrollLeft = scrolled;
  }

  const text = (member) => `${member.id}\n${placeOf(member)}\n${member.meta.join("\n")}`;
  const list = pager({ size: 12, label: "Search, or look up any id", text, render });

  function show({ members }) {
    place = Object.keys(PLACES).find((name) => members.length && name in members[0]);
    [best, value] = [bestGain(members), members.at(-1)?.total];
    list.show(members);
  }
  return { node: card("Members, best first", list.search, body, list.footer), show };
}

function meta(member) {
  const title = member.meta.map((pair) => pair.join(": ")).join("\n");
  return html(
    "span",
    { title },
    member.meta.map(([name, text]) => [html("bdi.note", name), " ", html("bdi.datum", text)]),
  );
}
