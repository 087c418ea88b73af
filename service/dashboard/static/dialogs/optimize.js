// Starts an optimize job.

import { call } from "../api.js";
import { html } from "../dom.js";
import { optionFields } from "../options.js";
import { dialog, form } from "../widgets.js";

const FOR_ANY_CONSTRAINT = ["auto", "lazy_greedy"];
const FOR_MATROIDS = [...FOR_ANY_CONSTRAINT, "lazy_sampling", "lazy_sampling_plus", "subquadratic", "rank_oracle"];

export function askToOptimize({ path, config }, onStarted) {
  const options = optionFields([
    {
      name: "solver",
      label: "Solver",
      input: config.constraint.type === "matching" ? FOR_ANY_CONSTRAINT : FOR_MATROIDS,
    },
    { name: "epsilon", label: "Epsilon", input: "number", example: "0.1", hint: "Smaller takes longer." },
    { name: "seed", label: "Seed", input: "number", example: "0" },
  ]);
  const canAdopt = config.algorithm === "auto";
  const adopt = html("input", { type: "checkbox", checked: canAdopt, disabled: !canAdopt });
  const fields = [
    html("p", "Solves the current elements from scratch. Reads and writes go on meanwhile."),
    options.node,
    html("label.check", adopt, "Serve the result if it is better"),
    !canAdopt && html("p.note", `An instance with the algorithm ${config.algorithm} serves only its own solution.`),
  ];
  dialog("Optimize", (close) =>
    form(fields, html("button.primary", "Start"), async () => {
      onStarted(await call("POST", `${path}/optimize`, { json: { ...options.read(), adopt: adopt.checked } }));
      close();
    }),
  );
}
