// The boot code of an updatable board, and what an updatable program takes from it.
import { ownModule } from "../../system/package.js";
import { bundle } from "./bundle.js";
import { from, measuresBattery, prologue, targetModules, type Target } from "./target.js";

const ENTRY = ownModule("firmware/target/entry");
const PROLOGUE = ownModule("firmware/target/prologue");
export const BORROWED = from("firmware/update/app/borrowed");

export async function bundleLoader(target: Target): Promise<string> {
  const replace = {
    ...targetModules(target),
    [ownModule("firmware/target/loader")]: `export const IS_BEACON = ${target.transport === "advert"};`,
    [PROLOGUE]: prologue(target, { beacon: false, link: false }),
    [ENTRY]: [PROLOGUE, ownModule("firmware/update/loader")].map((file) => `import ${JSON.stringify(file)};`).join(""),
  };
  const loader = await bundle({ input: ENTRY, kind: "program", replace });
  return `${loader.replace(/;$/, "")};eval(ssLoader.code)`;
}

/** The files to replace in a program that runs under the loader. */
export function borrowedModules({ board }: Target): Record<string, string> {
  return {
    [ownModule("firmware/target/sampling")]: `export { sample } ${from("firmware/update/app/sampling")}`,
    [ownModule("firmware/target/link")]: `export { runBoardLink } ${BORROWED}`,
    [ownModule("firmware/target/framer")]: "export function createFramer() {}",
    [ownModule("firmware/target/runtime")]: `export { createStore, createStream } ${BORROWED}
      export { chipTemperature } ${from("src/hal/espruino")}
      export const MEASURES_BATTERY = ${measuresBattery(board)};`,
  };
}
