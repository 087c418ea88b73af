// The row of headline numbers.

import { fill, html } from "../dom.js";
import { number, percent } from "../format.js";

export function numbersPanel() {
  const figures = ["Value", "Upper bound", "Certified", "Members", "Elements"].map((label) => {
    const [figure, note] = [html("strong"), html("small")];
    return {
      figure,
      note,
      node: html("div.figure", { role: "group", "aria-label": label }, html("span", label), figure, note),
    };
  });

  function show({ value, upper_bound, certified_ratio, guarantee, size, live, version, audience }) {
    // There is no guarantee only where the elements are their own audience.
    const basis =
      guarantee == null ? `over an audience of ${number(audience)}` : `never below ${percent(guarantee)} of the optimum`;
    const texts = [
      [number(value), basis],
      [number(upper_bound), "no allowed subset is worth more"],
      [live ? percent(certified_ratio) : "–", "of the optimum, at least"],
      [number(size), "in the solution"],
      [number(live), `at version ${number(version)}`],
    ];
    figures.forEach(({ figure, note }, index) =>
      [figure, note].forEach((node, part) => node.textContent !== texts[index][part] && fill(node, texts[index][part])),
    );
  }
  return {
    node: html(
      "div.figures",
      figures.map((figure) => figure.node),
    ),
    show,
  };
}
