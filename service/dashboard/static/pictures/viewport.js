// A drawing area that fits its content, and can be zoomed and dragged.

import { drawing, fill, html, svg } from "../dom.js";
import { shorten } from "../format.js";
import { extent } from "./scale.js";

const MARGIN = 24;

/**
 * `draw(view)` gives the shapes. `view.x` and `view.y` turn the plane's coordinates into pixels, with y upwards.
 * `show(points, stretch)` draws again, fitting these points unless the user has moved; x is shrunk by `stretch`.
 */
export function viewport(label, draw) {
  const figure = svg("svg", { role: "img", "aria-label": label });
  const canvas = html("div.canvas.movable", figure);
  let [fitted, moved, camera, dragged] = [null, null, null, 0];

  const redraw = drawing(canvas, (width, height) => {
    if (!fitted) return;
    const { left, right, bottom, top, stretch } = fitted;
    const fit = Math.min((width - 2 * MARGIN) / ((right - left) * stretch), (height - 2 * MARGIN) / (top - bottom));
    camera = moved ?? {
      x: (left + right) / 2,
      y: (bottom + top) / 2,
      scale: Number.isFinite(fit) ? fit : 100,
      stretch,
    };
    const [across, up] = [camera.scale * camera.stretch, camera.scale];
    const x = (value) => Math.round(10 * (width / 2 + (value - camera.x) * across)) / 10;
    const y = (value) => Math.round(10 * (height / 2 - (value - camera.y) * up)) / 10;
    const around = (middle, length) => [middle - length / 2, middle + length / 2];
    const seen = { x: around(camera.x, width / across), y: around(camera.y, height / up) };
    fill(figure, draw({ x, y, across, up, seen, width, height }));
  });

  function move(to) {
    moved = to && { ...camera, ...to };
    redraw();
  }
  const zoom = (factor) => move({ scale: Math.min(1e8, Math.max(0.1, camera.scale * factor)) });

  canvas.addEventListener("pointerdown", () => (dragged = 0));
  canvas.addEventListener("pointermove", ({ buttons, movementX, movementY, pointerId }) => {
    if (buttons !== 1 || (dragged += Math.hypot(movementX, movementY)) < 4) return;
    canvas.setPointerCapture(pointerId);
    move({ x: camera.x - movementX / camera.scale / camera.stretch, y: camera.y + movementY / camera.scale });
  });
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 100));
    },
    { passive: false },
  );

  const control = (name, sign, onclick) =>
    html("button", { type: "button", "aria-label": name, title: name, onclick }, sign);
  const controls = [
    control("Zoom in", "+", () => zoom(1.6)),
    control("Zoom out", "−", () => zoom(1 / 1.6)),
    control("Fit", "Fit", () => move(null)),
  ];

  function show(points, stretch = 1) {
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
    fitted = { left, right, bottom, top, stretch };
    redraw();
  }
  return { node: html("div.viewport", canvas, html("div.zoom", controls)), show };
}

/** Labels for marks ({x, y, radius, text}), the earlier first, leaving out those that would overlap or be cut off. */
export function labels(marks, { width, height }, most) {
  const placed = [];
  for (const { x, y, radius, text } of marks) {
    if (placed.length === most) break;
    const short = shorten(text, 18);
    const box = { left: x + radius + 3, right: x + radius + 8 + 6.3 * short.length, y, short };
    const overlaps = (other) => Math.abs(other.y - y) < 14 && other.left < box.right && box.left < other.right;
    const covered = (other) => Math.abs(other.y - y) < 8 && other.x > box.left && other.x < box.right;
    if (x > 0 && box.right < width && y > 8 && y < height - 8 && !placed.some(overlaps) && !marks.some(covered))
      placed.push(box);
  }
  return placed.map((box) => svg("text.label", { x: box.left, y: box.y + 4 }, box.short));
}
