import { dirname } from 'node:path';
import type { FileChange } from './snapshot.js';

/** A person may well save a file during a few runs in a row. */
export const MOST_ECHOES = 5;

/** Notices a file that changes during every run, which means that the task writes it and would never come to rest. */
export class Echoes {
  #runs = new Map<string, number>();

  /** Takes the changes since a run began, and returns those that are its echo. */
  among(changes: readonly FileChange[], wasDuringRun: (path: string) => boolean): FileChange[] {
    // A task may give its file a new name each time.
    const keyOf = ({ path, isNew }: FileChange) => (isNew ? `${dirname(path)}/` : path);
    const during = changes.filter(({ path }) => wasDuringRun(path));
    const earlier = this.#runs;
    // One that is known stays known through runs of other projects, until it changes while nothing runs.
    this.#runs = new Map([...earlier].filter(([, runs]) => runs >= MOST_ECHOES));
    for (const change of changes) this.#runs.delete(keyOf(change));
    for (const key of during.map(keyOf)) this.#runs.set(key, (earlier.get(key) ?? 0) + 1);
    return during.filter((change) => (this.#runs.get(keyOf(change)) ?? 0) >= MOST_ECHOES);
  }
}
