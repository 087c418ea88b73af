// Members among the other elements: on a map, or in a projection of their vectors.

import { fill, html, svg } from "../dom.js";
import { number, percent } from "../format.js";
import { bestGain, memberMark, memberName, part } from "./marks.js";
import { extent, ticks } from "./scale.js";
import { labels, viewport } from "./viewport.js";

const KM_PER_DEGREE = 111.2;
const MOST_WITH_REACH = 300;
const cosine = (degrees) => Math.max(0.05, Math.cos((degrees * Math.PI) / 180));

export function pointsPicture() {
  const legend = html("div.legend");
  let points, members;

  const area = viewport("The members among the other elements", (view) => {
    const [best, largest] = [bestGain(members), points.members.length > MOST_WITH_REACH ? 2 : 6];
    const marks = points.members.map(([x, y], rank) => {
      const member = members[rank];
      const radius = largest / 2 + 1 + largest * 0.8 * Math.sqrt(Math.max(0, member.gain) / best);
      return { member, x: view.x(x), y: view.y(y), latitude: y, radius, text: memberName(member) };
    });
    const dots = (kind) =>
      svg(`path.dots.${kind}`, { d: points[kind].map(([x, y]) => `M${view.x(x)},${view.y(y)}h0`).join("") });
    const isMap = points.kind === "map";
    return [
      isMap && graticule(view),
      dots("audience"),
      dots("others"),
      isMap &&
        marks.length <= MOST_WITH_REACH &&
        marks.map((mark) => reach(mark, points.reach_km / KM_PER_DEGREE, view)),
      marks
        .toReversed()
        .map(({ member, x, y, radius }) => memberMark("circle.member", member, { cx: x, cy: y, r: radius })),
      labels(marks, view, 24),
    ];
  });

  function show(details) {
    ({ points, members } = details);
    const all = [...points.members, ...points.others, ...points.audience];
    const [south, north] = extent(all.map(([, y]) => y));
    const isMap = points.kind === "map";
    area.show(all, isMap ? cosine(Math.max(Math.abs(south + north) / 2, (north - south) / 3)) : 1);
    const kept = `${number(points.dimensions)} dimensions, ${percent(points.variance_kept)} of the variance shown`;
    fill(
      legend,
      html("span.key.value", `Members, sized by gain${part(points.members.length, members.length)}`),
      html("span.key.others", `Other elements${part(points.others.length, details.live - members.length)}`),
      points.audience.length > 0 && html("span.key.audience", "Audience"),
      html("span", isMap ? `Reach ${number(points.reach_km)} km` : kept),
    );
  }
  return { node: html("div.picture", area.node, legend), show };
}

const reach = ({ x, y, latitude }, degrees, view) =>
  svg("ellipse.reach", { cx: x, cy: y, rx: (degrees * view.across) / cosine(latitude), ry: degrees * view.up });

function graticule({ x, y, seen, width, height }) {
  const lines = ([low, high], most) => ticks(Math.max(low, -most), Math.min(high, most), 8).values;
  const name = (degrees, sides) => `${+Math.abs(degrees).toFixed(6)}°${degrees ? sides[Number(degrees < 0)] : ""}`;
  return [
    lines(seen.x, 180).map((longitude) => [
      svg("path.rule", { d: `M${x(longitude)},0V${height}` }),
      svg("text.axis", { x: x(longitude) + 4, y: height - 6 }, name(longitude, "EW")),
    ]),
    lines(seen.y, 90).map((latitude) => [
      svg("path.rule", { d: `M0,${y(latitude)}H${width}` }),
      y(latitude) > 16 &&
        y(latitude) < height - 20 &&
        svg("text.axis", { x: 6, y: y(latitude) - 4 }, name(latitude, "NS")),
    ]),
  ];
}
