// What an owner does with a board, as steps that every rig shares. A desk is any object with `cli(words)`, `cwd`, and
// the words that lead a command to the board's `console` and to its `link`. The board runs the ready link firmware.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { K } from "./bytes.js";
import { KEYS } from "./firmware.js";
import { scratch } from "./scratch.js";

/** A folder whose keyring has a "shed" for a board that was given `KEYS`, and not flashed. */
export function shedKeyring() {
  const devices = [{ name: "shed", secret: K, id: KEYS.device, keyId: 0 }];
  return scratch({ "keyring.json": JSON.stringify({ format: "sensorseal-keyring", version: 1, devices }) });
}

/** Bytes of every value, the same in each run. */
export const commandOf = (length, seed = 0) =>
  createHash("shake256", { outputLength: length }).update(`${length} ${seed}`).digest();

/** The steps for one device on a desk. Each fails the test unless its command succeeds. */
export function journeyAt(desk, name = "shed") {
  async function run(...words) {
    const result = await desk.cli(words);
    expect(result.code, `${words[0]}: ${result.stderr}`).toBe(0);
    return result;
  }

  const entry = () =>
    JSON.parse(readFileSync(join(desk.cwd, "keyring.json"), "utf8")).devices.find((device) => device.name === name);

  /** The next messages that are accepted. Nothing on the way may be forged or replayed. */
  async function listen(count = 1) {
    const { lines } = await run("listen", "--json", "--count", `${count}`, ...desk.link);
    // It may connect in the midst of a frame.
    const whole = lines.slice(/cut short/.test(lines[0].reason) ? 1 : 0);
    expect(whole.filter(({ status }) => !["ok", "duplicate"].includes(status))).toEqual([]);
    return lines.filter(({ status }) => status === "ok");
  }

  async function send(bytes, ...words) {
    const { stderr } = await run("send", name, "--hex", Buffer.from(bytes).toString("hex"), ...desk.link, ...words);
    expect(stderr).toContain(`acknowledged ${bytes.length} bytes`);
  }

  return {
    run,
    /** The device's entry in the keyring. */
    entry,
    listen,
    send,
    keygen: () => run("keygen", name),

    /** Gives the report. */
    async selftest(...words) {
      const [report] = (await run("selftest", "--json", ...desk.console, ...words)).lines;
      expect(report.groups.flatMap(({ failed }) => failed)).toEqual([]);
      expect(Math.min(...report.groups.map(({ passed }) => passed))).toBeGreaterThan(0);
      return report;
    },

    /** Gives what it said, and the counter that it kept, if it kept one. */
    async flash(...words) {
      const { stderr } = await run("flash", name, ...words, ...desk.console);
      expect(stderr).toContain(`Flashed and verified ${name}`);
      const kept = /its counter goes on from (\d+)/.exec(stderr)?.[1];
      return { stderr, kept: kept && +kept };
    },

    /** Sends a command of this length, and hears the firmware send it back, behind any readings that were waiting. */
    async echo(length, seed = 0) {
      const command = commandOf(length, seed);
      await send(command);
      const heard = [];
      while (heard.length < 10 && !heard.includes(command.toString("hex"))) heard.push((await listen())[0].data);
      expect(heard).toContain(command.toString("hex"));
    },

    /** Gives the device a new key over its link, and has a command taken under it. */
    async rotate(...words) {
      const before = entry().secret;
      await run("keys", "rotate", name, ...desk.link, ...words);
      expect(entry().secret).not.toBe(before);
      expect(entry().nextSecret).toBeUndefined();
      await send(Buffer.from("read"), ...words);
    },
  };
}
