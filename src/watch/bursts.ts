import { setTimeout as sleep } from 'node:timers/promises';

/** A burst is over after this long without a change. */
const QUIET_MS = 30;
/** A file that is written all the time, such as a log, must not hold the others back for good. */
const LONGEST_MS = 2000;

/** Gathers paths, and hands them on a burst at a time. The next burst waits until the last has been dealt with. */
export class Bursts {
  #paths = new Set<string>();
  #lastAt = 0;
  #working: Promise<void> | undefined;
  #isClosed = false;

  constructor(
    /** Must not fail. */
    private readonly take: (paths: ReadonlySet<string>) => Promise<void>,
    /** Whether more is sure to come, however quiet it is. */
    private readonly isUnfinished: (paths: ReadonlySet<string>) => boolean,
  ) {}

  add(path: string): void {
    if (this.#isClosed) return;
    this.#paths.add(path);
    this.#lastAt = performance.now();
    this.#working ??= this.#work();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#paths.clear();
    await this.#working;
  }

  async #work(): Promise<void> {
    while (this.#paths.size > 0) {
      const deadline = performance.now() + LONGEST_MS;
      const goesOn = () => performance.now() - this.#lastAt < QUIET_MS || this.isUnfinished(this.#paths);
      do await sleep(QUIET_MS / 3);
      while (performance.now() < deadline && goesOn());
      const paths = this.#paths;
      this.#paths = new Set();
      if (!this.#isClosed) await this.take(paths);
    }
    this.#working = undefined;
  }
}
