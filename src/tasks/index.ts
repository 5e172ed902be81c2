// `nx-lank/tasks`. These only describe work, as plain data; Nx does the ordering.

/** The project that a function is running for. Its folder is also the current one. */
export interface TaskProject {
  name: string;
  version: string | undefined;
  dir: string;
  tags: string[];
  manifest: Record<string, unknown>;
}

/** Gulp's callback, which also carries the project and the command line's arguments. */
export interface TaskContext {
  (error?: unknown): void;
  project: TaskProject;
  args: string[];
}

/** Ends by returning a promise, a stream or a child process, or by calling back. */
export type TaskFunction = (context: TaskContext, done: (error?: unknown) => void) => unknown;

export interface TaskOptions {
  description?: string;
  /** Only for projects with any of these tags. */
  tags?: string | string[];
  /** Nx targets to run first, such as `^build`. */
  dependsOn?: (string | { target: string; projects?: string | string[]; dependencies?: boolean })[];
  cache?: boolean;
  /** As in Nx, with `{projectRoot}`. */
  inputs?: (string | Record<string, unknown>)[];
  outputs?: string[];
}

export type Task =
  | TaskFunction
  | { readonly kind: 'script'; readonly name: string }
  | { readonly kind: 'sh'; readonly command: string }
  | { readonly kind: 'series' | 'parallel'; readonly tasks: readonly Task[] }
  | { readonly kind: 'task'; readonly options: TaskOptions; readonly task: Task };

/** One after the other, in each project. */
export function series(...tasks: (Task | readonly Task[])[]): Task {
  return { kind: 'series', tasks: tasks.flat() };
}

/** Side by side. */
export function parallel(...tasks: (Task | readonly Task[])[]): Task {
  return { kind: 'parallel', tasks: tasks.flat() };
}

/** A script of package.json, with its usual caching and dependencies. A project that lacks it skips the step. */
export function script(name: string): Task {
  return { kind: 'script', name };
}

/** A shell line, run in the project's folder. */
export function sh(command: string): Task {
  return { kind: 'sh', command };
}

/** A task with options. */
export function task(options: TaskOptions, body: Task): Task;
export function task(body: Task): Task;
export function task(first: TaskOptions | Task, body?: Task): Task {
  return body === undefined
    ? { kind: 'task', options: {}, task: first as Task }
    : { kind: 'task', options: first as TaskOptions, task: body };
}
