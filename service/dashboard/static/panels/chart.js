// The value and the upper bound over time. The optimum lies in the band between them.

import { drawing, fill, html, svg } from "../dom.js";
import { clock, number } from "../format.js";
import { BOTTOM, extent, RIGHT, TOP, valueAxis } from "../pictures/scale.js";
import { card, select } from "../widgets.js";

const SPANS = { "All seen": Infinity, "Last minute": 60e3, "Last 10 minutes": 600e3 };
const SHORTEST_SPAN = 10e3;

export function chartPanel(history) {
  const [canvas, legend] = [html("div.canvas.chart"), html("div.legend")];
  const span = select(Object.keys(SPANS));
  let [pointer, now] = [null, Date.now()];

  const redraw = drawing(canvas, (width, height) => {
    const start = Math.max(now - SPANS[span.value], history.points[0].time);
    const points = history.points.slice(
      Math.max(
        0,
        history.points.findLastIndex((point) => point.time <= start),
      ),
    );
    const { left, y, rules } = valueAxis(
      padded(extent(points.flatMap((point) => [point.value, point.bound]))),
      width,
      height,
    );
    const length = Math.max(now - start, SHORTEST_SPAN);
    const x = (time) => left + (Math.min(length, Math.max(0, time - start)) / length) * (width - left - RIGHT);
    const steps = (run, name) =>
      run.flatMap((point) => [point.time, point.until].map((time) => `${x(time)},${y(point[name])}`));
    const picked =
      pointer === null ? points.at(-1) : (points.findLast((point) => x(point.time) <= pointer) ?? points[0]);
    const at = pointer === null ? x(now) : Math.max(left, Math.min(x(now), pointer));

    const figure = svg(
      "svg",
      { role: "img", "aria-label": "Value and upper bound over time" },
      rules,
      ["start", "middle", "end"].map((anchor, index) => {
        const time = start + (length * index) / 2;
        return svg("text.axis", { x: x(time), y: height - 6, "text-anchor": anchor }, clock(time));
      }),
      watchedRuns(points).map((run) => [
        svg("polygon.band.bound", { points: [...steps(run, "value"), ...steps(run, "bound").reverse()].join(" ") }),
        ["bound", "value"].map((name) => svg(`polyline.line.${name}`, { points: steps(run, name).join(" ") })),
      ]),
      pointer !== null && svg("path.cursor", { d: `M${at},${TOP}V${height - BOTTOM}` }),
      ["bound", "value"].map((name) => svg(`circle.tip.${name}`, { cx: at, cy: y(picked[name]), r: 3.5 })),
    );
    fill(canvas, figure);
    fill(
      legend,
      html("span.key.value", `Value ${number(picked.value)}`),
      html("span.key.bound", `Upper bound ${number(picked.bound)}`),
      pointer !== null && html("span", `version ${number(picked.version)}`),
    );
  });

  function point(at) {
    pointer = at;
    redraw();
  }
  canvas.addEventListener("pointermove", (event) => point(event.clientX - canvas.getBoundingClientRect().left));
  canvas.addEventListener("pointerleave", () => point(null));
  span.addEventListener("change", redraw);
  span.setAttribute("aria-label", "Time span");

  function show() {
    now = Date.now();
    redraw();
  }
  return { node: card("Value over time", span, canvas, legend), show };
}

/** The lines break wherever the tab was not watching. */
function watchedRuns(points) {
  const runs = [];
  points.forEach((point, index) =>
    points[index - 1]?.until === point.time ? runs.at(-1).push(point) : runs.push([point]),
  );
  return runs;
}

function padded([low, high]) {
  const margin = Math.max((high - low) * 0.15, high * 0.002) || 1;
  return [Math.max(0, low - margin), high + margin];
}
