import type { Task, TaskFunction, TaskOptions } from './index.js';

type Work = TaskFunction | Extract<Task, { kind: 'script' | 'sh' }>;

/** One piece of work in a task, and its place in the order. */
export interface Step {
  /** Its position among the task's steps, as they are written. */
  index: number;
  work: Work;
  after: readonly Step[];
  /** Those of each `task()` around it, outermost first. */
  options: readonly TaskOptions[];
}

/** Lays a composition out as steps that wait for each other. */
export function stepsOf(root: Task): Step[] {
  const steps: Step[] = [];
  const lay = (task: Task, after: readonly Step[], options: readonly TaskOptions[]): readonly Step[] => {
    if (typeof task === 'function' || task.kind === 'script' || task.kind === 'sh') {
      steps.push({ index: steps.length, work: task, after, options });
      return steps.slice(-1);
    }
    if (task.kind === 'task') return lay(task.task, after, [...options, task.options]);
    if (task.kind === 'parallel') return task.tasks.flatMap((inner) => lay(inner, after, options));
    return task.tasks.reduce((earlier, inner) => lay(inner, earlier, options), after);
  };
  lay(root, [], []);
  return steps;
}

export function scriptOf({ work }: Step): string | undefined {
  return typeof work !== 'function' && work.kind === 'script' ? work.name : undefined;
}

export function isForTags({ options }: Step, tags: readonly string[]): boolean {
  return options.every(
    (option) => option.tags === undefined || [option.tags].flat().some((tag) => tags.includes(tag)),
  );
}
