// A whole program: the target's prologue, then the app.
import MagicString from "magic-string";
import type { Firmware } from "../../../src/hal/profile.js";
import { ownModule } from "../../system/package.js";
import { forcesConsole } from "../signing/console-lock.js";
import { appFiles, readSource } from "./app/files.js";
import { parseFile } from "./app/syntax.js";
import { beaconModules } from "./beacon.js";
import { finish } from "./bundle.js";
import { driverFiles, findDriver } from "./drivers/names.js";
import type { BuildOptions } from "./firmware.js";
import { joinModules, type Graph } from "./graph.js";
import { BORROWED, borrowedModules } from "./loader.js";
import { joinLinked } from "./native/modes.js";
import { placeName } from "./place.js";
import { optionsGiven, scriptOf } from "./start-options.js";
import { from, measuresBattery, prologue, targetModules, type LinkPort, type Target } from "./target.js";
import { applyEdits, locator, placeOf, placesOf } from "./trail.js";

export interface Program {
  code: string;
  needs: Firmware["needs"];
  ciphersOnly: boolean;
  locks: boolean;
  places: Firmware["places_"];
  stored: Firmware["stored_"];
}

const ENTRY = ownModule("firmware/target/entry");
const PROLOGUE = "firmware/target/prologue";
const GUARD = ownModule("firmware/target/guard");

/** A call that only marks where the prologue ends, and holds the name that Rollup gave to `onBootError`. */
const MARK = "sensorseal$guard";

/** Puts all that follows the prologue in a `try`, in a function of its own so that its declarations stay hoisted. */
function guarded(graph: Graph): Graph {
  const mark = /^sensorseal\$guard\((.+)\);$/m.exec(graph.code);
  if (!mark) return graph;
  const edits = new MagicString(graph.code)
    .update(mark.index, mark.index + mark[0].length, "try { (function () {")
    .append(`\n})() } catch (boot$error) { ${mark[1]}(boot$error) }`);
  return { ...graph, code: applyEdits(edits, graph.trail) };
}

/** Where the user's code first calls a function of this name. */
function placeOfCall({ code, trail }: Graph, name: string): string | undefined {
  const calls = [...code.matchAll(new RegExp(`\\b${name}\\b`, "g"))];
  const locate = locator(trail, code);
  return calls.map(({ index }) => placeOf(locate(index))).find(Boolean);
}

function storedCopies(app: string, names: string[]): Firmware["stored_"] {
  const copies = names.map((name) => [name, findDriver(app, driverFiles(name))] as const);
  return new Map(copies.map(([name, file]) => [name, file && readSource(file)]));
}

const CIPHER_FOLDERS = ["src/aes", "src/blake2s", "src/blake2b", "src/legacy", "firmware/backends"];

/** An app that makes a link with keys of its own is more than that. */
function usesCiphersAlone({ keeps }: Graph, { bindKey, linkKeys }: Firmware["needs"], stored: string[] = []): boolean {
  if (bindKey || linkKeys || keeps("src/transport/link")) return false;
  return CIPHER_FOLDERS.some(keeps) || stored.some((name) => /^(aes-|blake2[sb]|marc4|ttmac|curve25519)/.test(name));
}

/** A serial port beside the BLE UART is the link's only if the app may give `startLink` a stream. */
function linkPort(app: Graph): LinkPort {
  if (!app.uses("src/hal/espruino", "espruinoSerial")) return "ble";
  if (!app.uses("src/hal/espruino", "bleUart")) return "serial";
  return optionsGiven(scriptOf(app), "startLink").every((given) => given && !given.has("stream")) ? "ble" : "serial";
}

function importing(...files: string[]): string {
  return files.map((file) => `import ${JSON.stringify(file)};`).join("");
}

/** If the prologue exports `onBootError`, that gets whatever the app's top level throws. */
export async function bundleProgram(file: string, target: Target, options: BuildOptions): Promise<Program> {
  const modules = targetModules(target);
  const app = appFiles({ file, board: target.board, inStorage: options.inStorage ?? [] });
  // The prologue depends on what the app needs, so the app is first shaken alone.
  const alone = await joinModules({ input: ENTRY, replace: { ...modules, [ENTRY]: importing(file) }, app });
  if (!parseFile(alone.code).body.length)
    throw new Error(`${placeName(file, 1)}: the app is empty, or none of its code runs; call startBeacon or startLink`);
  const needs = {
    bindKey: alone.uses("src/transport/key-file", "ADVERT_KEY_FILE"),
    linkKeys: alone.uses("src/transport/key-file", "LINK_KEY_FILE"),
  };
  if (alone.uses("src/hal/battery", "batteryLevel") && !measuresBattery(target.board)) {
    throw new Error(
      `${placeOfCall(alone, "batteryLevel") ?? placeName(file, 1)}: ${target.board.title} cannot measure its battery, so it has no batteryLevel`,
    );
  }
  // An app that wires up a link of its own has no stream that the prologue could report on.
  const starts = { beacon: needs.bindKey, link: alone.uses("firmware/link", "startLink") };
  const ciphersOnly = usesCiphersAlone(alone, needs, options.inStorage);
  const open = options.openConsole || ciphersOnly;
  const { updatable_: updatable } = options;
  if (updatable && !starts.beacon && !starts.link) throw new Error("an updatable app calls startBeacon or startLink");
  if (updatable && !starts.link && needs.linkKeys) throw new Error("an updatable app gets its link from startLink");
  // The loader has locked the console already.
  const first = prologue(target, starts, open || updatable, open && needs.linkKeys ? linkPort(alone) : undefined);
  const replace = {
    ...modules,
    ...(starts.beacon && beaconModules(alone, target, updatable ? BORROWED : undefined)),
    ...(updatable && borrowedModules(target)),
    [ENTRY]: importing(ownModule(PROLOGUE), GUARD, file),
    [ownModule(PROLOGUE)]: first,
    [GUARD]: /\bonBootError\b/.test(first) ? `import { onBootError } ${from(PROLOGUE)}\n${MARK}(onBootError);` : "",
  };
  const graph = guarded(await joinLinked({ input: ENTRY, replace, app, cache: alone.cache }));
  const code = await finish(graph, "program", target.board.runtime === "espruino");
  // An app that only uses ciphers may lock the console for itself.
  const locks = target.board.runtime === "espruino" && (!open || (ciphersOnly && forcesConsole(code)));
  return {
    code,
    needs,
    ciphersOnly,
    locks,
    places: placesOf(graph.trail, code),
    stored: storedCopies(file, options.inStorage ?? []),
  };
}
