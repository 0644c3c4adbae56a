import type { Levels } from "./logic.js";
import type { Point, RacePaths } from "./paths.js";

/**
 * A race whose early path is under way. Every change in `early` is due already, so the path's longest delay bounds it.
 * No change in `late` was due before its cause, so the path's shortest delay bounds that. Hence the late path cannot
 * end while `early` holds anything. Where either claim fails, the point is dropped, and with it the constraint.
 */
export interface RunningRace {
  /** Equal races are one object, with one number. */
  readonly id: number;
  readonly paths: RacePaths;
  readonly early: readonly Point[];
  readonly late: readonly Point[];
}

/** One element has changed. */
export interface Change {
  readonly element: number;
  readonly levels: Levels;
  /** Whether each element was about to change, before this and after it. */
  readonly wasDue: Levels;
  readonly isDue: Levels;
}

function fits({ edge }: Point, level: number | undefined): boolean {
  return edge === "any" || level === Number(edge === "rise");
}

/** Whether a race that holds rules this change out for now. */
export function isHeldBack(running: readonly RunningRace[], element: number, level: number): boolean {
  for (const { paths, late } of running) {
    for (const point of late) if (point.element === element && fits(point, level) && paths.ends.has(point)) return true;
  }
  return false;
}

function isUntouched({ early, late }: RunningRace, { element, isDue }: Change): boolean {
  for (const point of early) if (point.element === element || isDue[point.element] === 0) return false;
  for (const point of late) if (point.element === element) return false;
  return true;
}

/** Follows races from change to change. */
export class RaceTracker {
  private readonly byKey = new Map<string, RunningRace>();
  /** Every race that has run, by its number. */
  readonly known: RunningRace[] = [];
  private readonly startedBy = new Map<number, RacePaths[]>();

  constructor(races: readonly RacePaths[]) {
    for (const race of races) {
      const { element } = race.early;
      this.startedBy.set(element, [...(this.startedBy.get(element) ?? []), race]);
    }
  }

  /** The races that are running after a change, in order: those that were, and those that it starts. */
  advance(running: readonly RunningRace[], change: Change): RunningRace[] {
    const alive: RunningRace[] = [];
    const keep = (race: RunningRace | undefined): void => {
      if (race !== undefined && !alive.includes(race)) alive.push(race);
    };
    for (const race of running) keep(isUntouched(race, change) ? race : this.move(race, change));
    for (const paths of this.startedBy.get(change.element) ?? []) {
      if (fits(paths.early, change.levels[change.element]))
        keep(this.move({ paths, early: [paths.early], late: [paths.late] }, change));
    }
    return alive.sort((a, b) => a.id - b.id);
  }

  private move(race: Omit<RunningRace, "id">, { element, levels, wasDue, isDue }: Change): RunningRace | undefined {
    const liesAhead = (point: Point): boolean => fits(point, 1 - (levels[point.element] ?? 0));
    const moved = (points: readonly Point[], counts: (point: Point) => boolean): Point[] => {
      const after: Point[] = [];
      for (const point of points) {
        const happens = point.element === element && fits(point, levels[element]);
        for (const each of happens ? point.next.filter(counts) : [point]) if (!after.includes(each)) after.push(each);
      }
      return after.sort((a, b) => a.id - b.id);
    };
    const early = moved(race.early, (point) => !point.isOutside && liesAhead(point)).filter(
      (point) => isDue[point.element] === 1,
    );
    if (early.length === 0) return undefined;
    const late = moved(
      race.late,
      (point) => point.isOutside || point.element === element || wasDue[point.element] === 0 || !liesAhead(point),
    );
    if (late.length === 0) return undefined;
    const key = [...early, ...late].map(({ id }) => id).join();
    let known = this.byKey.get(key);
    if (known === undefined) {
      known = { id: this.known.length, paths: race.paths, early, late };
      this.byKey.set(key, known);
      this.known.push(known);
    }
    return known;
  }
}
