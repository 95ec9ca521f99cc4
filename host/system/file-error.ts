import { getSystemErrorMap } from "node:util";
import { messageOf } from "./errors.js";

/** A fault of a file, rather than of the data in it. */
export class FileError extends Error {}

/** Says what could not be done, and the system's reason in words. Other errors pass unchanged. */
export function fileError(action: string, error: unknown): unknown {
  const { errno, code } = error as NodeJS.ErrnoException;
  if (errno === undefined) return error;
  const reason = getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
  return Object.assign(new FileError(`cannot ${action}: ${reason}`, { cause: error }), { code });
}
