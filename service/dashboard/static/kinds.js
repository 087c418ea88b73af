// The built-in objectives and constraints: what each is for, its options, and the column it reads from a table.
//
// An option's `input` is a list of choices or the name of a reader in options.js. `when` says if it applies, given
// the options before it. A `column` is [heading, example].

const SIMILARITIES = ["cosine", "dot", "rbf", "geo"];
const similarity = (choices) => [
  { name: "similarity", label: "Similarity", input: choices },
  {
    name: "gamma",
    label: "Gamma",
    input: "number",
    initial: 1,
    hint: "exp(−gamma × distance²)",
    when: (o) => o.similarity === "rbf",
  },
  { name: "scale_km", label: "Reach in km", input: "number", initial: 50, when: (o) => o.similarity === "geo" },
];
const weights = (name, label) => ({
  name,
  label,
  input: "map",
  example: "tennis: 2.5",
  hint: "One a line. Others weigh 1.",
});
const capacities = (example) => [
  { name: "default_capacity", label: "Default capacity", input: "number", example: "1" },
  { name: "capacities", label: "Named capacities", input: "map", example, hint: "One a line." },
];
const K = { name: "k", label: "Most members (k)", input: "number", example: "no limit" };
const RELEVANCE = {
  name: "relevance",
  label: "Relevance",
  input: "number",
  example: "0",
  hint: "Adds this multiple of the members' weights.",
};

function vectorColumn({ similarity }) {
  if (similarity === "given") return ["serves", "ann:2|bob:0.5"];
  return similarity === "geo" ? ["latitude,longitude", "48.86,2.35"] : ["vector", "0.1|0.7|0.2"];
}

export const OBJECTIVES = {
  coverage: {
    about: "Reach the most distinct items: topics, people, tests.",
    options: [weights("item_weights", "Item weights"), RELEVANCE],
    column: () => ["covers", "tennis|paris"],
  },
  facility_location: {
    about: "Represent everything well: embeddings, places, clients.",
    options: [
      ...similarity([...SIMILARITIES, "given"]),
      {
        name: "audience",
        label: "Fixed audience",
        input: "json",
        example: '[{"vector": [48.9, 2.4], "weight": 3}]',
        hint: "Leave it empty to represent the elements themselves.",
        when: (o) => o.similarity !== "given",
      },
      {
        name: "audience_size",
        label: "Audience sample",
        input: "number",
        example: "4096",
        when: (o) => o.similarity !== "given" && !o.audience,
      },
      RELEVANCE,
    ],
    column: vectorColumn,
  },
  feature_based: {
    about: "Gather much of every feature, with diminishing returns.",
    options: [
      { name: "concave", label: "Concave function", input: ["sqrt", "log1p", "cap"] },
      { name: "cap", label: "Cap", input: "number", example: "1", when: (o) => o.concave === "cap" },
      weights("feature_weights", "Feature weights"),
      RELEVANCE,
    ],
    column: () => ["features", "tennis:2|paris:0.5"],
  },
  log_det: {
    about: "Choose vectors that differ most from each other.",
    options: [...similarity(SIMILARITIES), { name: "noise", label: "Noise", input: "number", example: "1" }, RELEVANCE],
    column: vectorColumn,
  },
  modular: { about: "Take the largest sum of weights.", options: [RELEVANCE], column: () => ["weight", "4.5"] },
};

export const CONSTRAINTS = {
  cardinality: { about: "At most k members.", options: [{ ...K, initial: 10, example: "" }] },
  partition: {
    about: "A limit on each group.",
    options: [
      K,
      { name: "default_limit", label: "Limit per group", input: "number", initial: 2, example: "no limit" },
      { name: "limits", label: "Named limits", input: "map", example: "sport: 1", hint: "One a line." },
    ],
    column: () => ["group", "sport"],
  },
  laminar: {
    about: "Limits on nested groups.",
    options: [
      K,
      {
        name: "depth_limits",
        label: "Limits by depth",
        input: "list",
        example: "10, 3",
        hint: "For paths of length 1, 2, …",
      },
      { name: "limits", label: "Named limits", input: "paths", example: "eu/fr: 2", hint: "One a line." },
    ],
    column: () => ["path", "eu|fr"],
  },
  matching: {
    about: "Edges, with a capacity at each vertex.",
    options: capacities("ann: 3"),
    column: () => ["edge", "ann|paper-7"],
  },
  transversal: {
    about: "Each member gets one of its slots.",
    options: [K, ...capacities("morning: 3")],
    column: () => ["slots", "morning|noon"],
  },
  graphic: { about: "Edges that form no cycle.", options: [K], column: () => ["edge", "lyon|paris"] },
  linear: {
    about: "Linearly independent columns.",
    options: [K, { name: "prime", label: "Prime", input: "number", example: "2147483647" }],
    column: () => ["column", "1|0|2"],
  },
};

export const TUNING = [
  { name: "algorithm", label: "Algorithm", input: ["auto", "levels", "threshold_levels", "uhc"] },
  { name: "epsilon", label: "Epsilon", input: "number", example: "0.2" },
  { name: "seed", label: "Seed", input: "number", example: "0" },
];

export const WINDOW = [
  { name: "size", label: "Keep the last … elements", input: "number", example: "all" },
  { name: "seconds", label: "Or those of the last … seconds", input: "number", example: "all" },
];

/** Two lines of CSV that fit an instance. */
export function exampleTable({ objective, constraint }) {
  const columns = [
    ["id", "a"],
    OBJECTIVES[objective.type]?.column(objective),
    CONSTRAINTS[constraint.type]?.column?.(),
  ];
  if (objective.relevance && objective.type !== "modular") columns.push(OBJECTIVES.modular.column());
  return [0, 1]
    .map((line) =>
      columns
        .filter(Boolean)
        .map((column) => column[line])
        .join(","),
    )
    .join("\n");
}
