// What every picture shows of a member.

import { svg } from "../dom.js";
import { number } from "../format.js";

/** A shape that names its member when pointed at, and opens it when clicked. */
export const memberMark = (selector, member, attributes) =>
  svg(
    selector,
    { ...attributes, "data-element": member.id },
    svg("title", `${member.id}\ngain ${number(member.gain)}`),
  );

/** Its meta's `name` or `title`, or else its id. */
export const memberName = (member) => member.meta.find(([key]) => key === "name" || key === "title")?.[1] ?? member.id;

/** Gives each member its `rank` from 1, and the `total` gain of the members up to it. */
export function rank(members) {
  members.forEach((member, index) =>
    Object.assign(member, { rank: index + 1, total: (members[index - 1]?.total ?? 0) + member.gain }),
  );
}

export const bestGain = (members) => members.reduce((best, member) => Math.max(best, member.gain), 0) || 1;

/** For a legend: says so if only a part of the members is drawn. */
export const part = (shown, all) => (shown < all ? ` (${number(shown)} of ${number(all)})` : "");
