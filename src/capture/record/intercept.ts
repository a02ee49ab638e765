// Puts a method of our own on one object. Prototypes are never touched, so nor is any other device.

type Method = (...args: never[]) => unknown;
type ArgumentsOf<M> = M extends (...args: infer A) => unknown ? A : never;
type ResultOf<M> = M extends (...args: never[]) => infer R ? R : never;

/** Gives the way to undo it. Where someone else has wrapped the method since, ours stays, and only passes calls on. */
export function intercept<T extends object, K extends keyof T>(
  object: T,
  name: K,
  around: (
    call: (...args: ArgumentsOf<T[K]>) => ResultOf<T[K]>,
    ...args: ArgumentsOf<T[K]>
  ) => ResultOf<T[K]>,
): () => void {
  const [original, wasOwn] = [object[name] as Method | undefined, Object.hasOwn(object, name)];
  if (!original) return () => {};
  const call = original.bind(object) as Parameters<typeof around>[0];
  let isActive = true;
  const ours = ((...args: ArgumentsOf<T[K]>) => (isActive ? around(call, ...args) : call(...args))) as T[K];
  object[name] = ours;
  return () => {
    isActive = false;
    if (object[name] !== ours) return;
    if (wasOwn) object[name] = original as T[K];
    else delete object[name];
  };
}

/** Tells `note` of each call that has returned. */
export function observe<T extends object, K extends keyof T>(
  object: T,
  name: K,
  note: (result: ResultOf<T[K]>, ...args: ArgumentsOf<T[K]>) => void,
): () => void {
  return intercept(object, name, (call, ...args) => {
    const result = call(...args);
    note(result, ...args);
    return result;
  });
}
