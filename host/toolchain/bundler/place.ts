import { isAbsolute, relative } from "node:path";

/** The file behind a module's id, which may end in the way that it is loaded. */
export function fileOf(id: string): string {
  return id.replace(/\?(require|import)$/, "");
}

/** Whether a module is a driver, or another file that is loaded as CommonJS. */
export function isRequired(id: string | undefined): boolean {
  return !!id?.endsWith("?require");
}

/** A path as the user would type it: from the current folder, if it lies within that. */
export function shownPath(file: string): string {
  const near = relative(".", file);
  return near.startsWith("..") || isAbsolute(near) ? file : near;
}

export function placeName(file: string, line: number): string {
  return `${shownPath(file)}:${line}`;
}

/** What a pass cannot build. Whoever knows where the pass's input came from turns the offset into a place. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}
