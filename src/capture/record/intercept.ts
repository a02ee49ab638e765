// Puts a method of our own on one object. Its prototype is not touched, so no other device is affected.

type AnyMethod = (...args: never[]) => unknown;
type MethodArguments<M> = M extends (...args: infer A) => unknown ? A : never;
type MethodResult<M> = M extends (...args: never[]) => infer R ? R : never;

/** Puts an object back as it was. */
export type Restore = () => void;

/**
 * Replaces a method with `wrapper`, which is handed the original and the arguments. If the object has no such method,
 * nothing is done.
 */
export function intercept<T extends object, K extends keyof T>(
  object: T,
  name: K,
  wrapper: (
    callOriginal: (...args: MethodArguments<T[K]>) => MethodResult<T[K]>,
    ...args: MethodArguments<T[K]>
  ) => MethodResult<T[K]>,
): Restore {
  const original = object[name] as AnyMethod | undefined;
  if (!original) return () => {};
  const wasOwnProperty = Object.hasOwn(object, name);
  const callOriginal = original.bind(object) as Parameters<typeof wrapper>[0];

  let isActive = true;
  const replacement = (...args: MethodArguments<T[K]>): MethodResult<T[K]> =>
    isActive ? wrapper(callOriginal, ...args) : callOriginal(...args);
  object[name] = replacement as T[K];

  return () => {
    isActive = false;
    // If someone else has wrapped the method since, ours must stay, and only passes calls on.
    if (object[name] !== replacement) return;
    if (wasOwnProperty) object[name] = original as T[K];
    else delete object[name];
  };
}

/** Tells `listener` the result and the arguments of each call of a method, once it has returned. */
export function observe<T extends object, K extends keyof T>(
  object: T,
  name: K,
  listener: (result: MethodResult<T[K]>, ...args: MethodArguments<T[K]>) => void,
): Restore {
  return intercept(object, name, (callOriginal, ...args) => {
    const result = callOriginal(...args);
    listener(result, ...args);
    return result;
  });
}
