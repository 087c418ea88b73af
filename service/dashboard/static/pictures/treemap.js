// The value, divided among the members by their gains, and coloured by group.

import { drawing, fill, html, svg } from "../dom.js";
import { number, shorten } from "../format.js";
import { memberMark, memberName } from "./marks.js";

export const MOST_TILES = 300;
const COLOURS = 7;
const groupOf = (member) => member.group ?? member.path?.[0] ?? member.slot;

export function treemapPicture() {
  const [canvas, legend] = [html("div.canvas.inset.treemap"), html("div.legend")];
  let [tiles, groups] = [[], []];
  const colour = (group) =>
    `colour${group === undefined ? 0 : groups.includes(group) ? groups.indexOf(group) : "-rest"}`;

  const redraw = drawing(canvas, (width, height) => {
    const shapes = divide(tiles, { x: 0, y: 0, width, height }).map(([member, box]) => {
      const rectangle = { ...box, rx: 4 };
      const letters = Math.floor((box.width - 14) / 7);
      const line = (selector, text, drop) =>
        letters > 2 &&
        box.height > drop + 8 &&
        svg(selector, { x: box.x + 8, y: box.y + drop }, shorten(text, letters));
      return [
        memberMark(`rect.share.${colour(groupOf(member))}`, member, rectangle),
        line("text.name", memberName(member), 19),
        line("text.amount", number(member.gain), 35),
      ];
    });
    fill(canvas, svg("svg", { role: "img", "aria-label": "Each member's share of the value" }, shapes));
  });

  function show({ members }) {
    tiles = members.filter((member) => member.gain > 0);
    groups = [...new Set(tiles.map(groupOf))]
      .filter((group) => group !== undefined)
      .slice(0, COLOURS)
      .sort();
    fill(
      legend,
      html("span", "Each member's area is its gain"),
      groups.map((group) => html(`bdi.key.${colour(group)}`, shorten(group, 16) || "(blank)")),
      tiles.some((member) => colour(groupOf(member)) === "colour-rest") && html("span.key.colour-rest", "others"),
    );
    redraw();
  }
  return { node: html("div.picture", canvas, legend), show };
}

/** [tile, box] pairs. It cuts the list where the gains balance, and the box across its longer side. */
function divide(tiles, box) {
  if (tiles.length < 2) return tiles.map((tile) => [tile, box]);
  const all = tiles.reduce((sum, tile) => sum + tile.gain, 0);
  let [cut, first] = [1, tiles[0].gain];
  while (cut < tiles.length - 1 && first + tiles[cut].gain / 2 < all / 2) first += tiles[cut++].gain;
  const [start, length] = box.width > 1.3 * box.height ? ["x", "width"] : ["y", "height"];
  const taken = box[length] * Math.min(1, first / all);
  return [
    ...divide(tiles.slice(0, cut), { ...box, [length]: taken }),
    ...divide(tiles.slice(cut), { ...box, [start]: box[start] + taken, [length]: box[length] - taken }),
  ];
}
