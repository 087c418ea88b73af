// The value and the bound as this tab has seen them. The service keeps no such history.

import { forThisTab } from "./storage.js";

const MOST_POINTS = 1500;
const FINEST_MILLISECONDS = 200;
const LONGEST_SILENCE = 10_000;

export class History {
  /** The incarnation tells an instance from a dropped one of the same name. */
  constructor(name, incarnation) {
    this.key = `history:${name}`;
    this.incarnation = incarnation;
    const stored = forThisTab.get(this.key);
    this.points = stored?.incarnation === incarnation ? stored.points : [];
  }

  /** Takes numbers from the feed or from a poll. A point was seen to hold from its `time` to its `until`. */
  record({ version, value, upper_bound: bound }) {
    const [time, last] = [Date.now(), this.points.at(-1)];
    if (last && version < last.version) return;
    const isWatched = last && time - last.until < LONGEST_SILENCE;
    const isSame = last?.value === value && last.bound === bound;
    if (isWatched && (isSame || (this.points.length > 1 && time - last.time < FINEST_MILLISECONDS))) {
      Object.assign(last, { until: time, version, value, bound });
      return;
    }
    if (isWatched) last.until = time;
    this.points.push({ time, until: time, version, value, bound });
    if (this.points.length > MOST_POINTS) this.thin();
  }

  /** Drops every second point of the older half. */
  thin() {
    this.points = this.points.filter((point, index, points) => {
      if (index % 2 === 0 || index > MOST_POINTS / 2) return true;
      if (points[index - 1].until === point.time) points[index - 1].until = point.until;
      return false;
    });
  }

  save() {
    forThisTab.set(this.key, { incarnation: this.incarnation, points: this.points });
  }
}
