// Numbers and times as people read them.

const formatter = (options) => new Intl.NumberFormat("en", options).format;
const whole = formatter({ maximumFractionDigits: 0 });
const precise = formatter({ maximumSignificantDigits: 5 });
const scientific = formatter({ notation: "scientific", maximumSignificantDigits: 4 });

export function number(value) {
  if (value == null) return "–";
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return scientific(value).replace("E", "e");
  return size >= 1e4 ? whole(value) : precise(value);
}

/** A short label that still tells `value` from one that is `step` away. */
export function tick(value, step) {
  if (Math.abs(value) < 1e4 || Math.abs(value) >= 1e15) return number(value);
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
  return formatter({ notation: "compact", maximumSignificantDigits: Math.min(15, Math.max(1, digits)) })(value);
}

/** Rounded down, so that 100% is never claimed for less. */
export const percent = (share) => `${Math.floor(share * 1000 + 1e-6) / 10}%`;

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

export const clock = (time) => new Date(time).toLocaleTimeString("en-GB");

export const words = (name) => name.replaceAll("_", " ");

export function shorten(text, most) {
  const letters = [...text.slice(0, 2 * most + 2)];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

/** A number for JSON.stringify that keeps all its digits, where the browser can. */
export function exact(value, source) {
  const rounded = typeof value === "number" && !Number.isSafeInteger(value) && /^-?[1-9]\d*$/.test(source);
  return rounded && JSON.rawJSON ? JSON.rawJSON(source) : value;
}

/** Parses JSON that is to be shown as JSON again. */
export const parseExactly = (text) => JSON.parse(text, (_, value, context) => exact(value, context?.source));

/** Indented JSON, in which a list of plain values stays on one line. */
export function pretty(value, indent = "") {
  const isPlain = (part) => part === null || typeof part !== "object" || JSON.isRawJSON?.(part);
  if (isPlain(value)) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const name = (key) => (isList ? "" : `${JSON.stringify(key)}: `);
  const parts = Object.entries(value).map(([key, part]) => name(key) + pretty(part, `${indent}  `));
  const [open, close] = isList ? "[]" : "{}";
  if (!parts.length || (isList && value.every(isPlain))) return open + parts.join(", ") + close;
  return `${open}\n${indent}  ${parts.join(`,\n${indent}  `)}\n${indent}${close}`;
}
