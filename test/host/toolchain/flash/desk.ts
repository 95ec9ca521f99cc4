// Flashing in one process: our own scripts, typed straight into a simulated board's console.
import { createDecipheriv, hkdfSync } from "node:crypto";
import { join } from "node:path";
import { expect } from "vitest";
import { createBoard } from "../../../../sim/index.js";
import { findBoard } from "../../../../host/toolchain/boards.js";
import { attachEspruino } from "../../../../host/toolchain/flash/espruino.js";
import { install } from "../../../../host/toolchain/flash/install.js";
import { attachKaluma } from "../../../../host/toolchain/flash/kaluma.js";
import { freshIdentity } from "../../../../host/keys/device.js";
import { readKeyring, updateKeyring } from "../../../../host/keys/keyring.js";
import { createReceiver } from "../../../../host/index.js";
import { bytes } from "../../../support/bytes.js";
import { scratch } from "../../../support/scratch.js";
import { quickenX25519 } from "./quick-x25519.js";

let boards = 0;

/** A blank board, powered, with an address of its own. `aired` collects its sealed adverts as hex. */
export function blankBoard(name = "PUCKJS", options = {}) {
  const address = `C0:00:00:00:${(0x10000 + ++boards)
    .toString(16)
    .replace(/^1(..)/, "$1:")
    .toUpperCase()}`;
  const board = createBoard({ firmware: { board: findBoard(name) }, address, ...options });
  const aired = [];
  board.onAdvert((advert) => advert[4] === 0x16 && aired.push(Buffer.from(advert)));
  board.powerOn();
  return Object.assign(board, { aired, kaluma: name === "KALUMA_PICO" });
}

/** Turns a board off and on, and lets it run for a second. */
export function reboot(board, { button = false } = {}) {
  board.powerOff();
  if (button) board.powerOnWithButton();
  else board.powerOn();
  board.clock.advance(1000);
}

/** The most virtual time that a script is given to end, in milliseconds. */
const PATIENCE = 100_000;

/**
 * `wire` sees each line on its way, and may change it, drop it or throw. `gate` is awaited before each script.
 * Kaluma's simulated REPL takes a program as one line, so one of several lines goes to it inside an `eval`.
 */
export function attachSimulated(board, wire = (line) => line, { gate, onTranscript, realX25519 } = {}) {
  const packed = (code) => (code.includes("\n") ? `(0,eval)(${JSON.stringify(`"use strict";${code}`)})` : code);
  let sent = "";
  const terminal = {
    close() {},
    async type(lines, end, reset) {
      await gate?.(lines);
      let transcript = "";
      board.console.onData((bytes) => (transcript += Buffer.from(bytes).toString("latin1")));
      for (const line of reset ? [board.kaluma ? ".reset" : "reset();", ...lines] : lines) {
        if (!realX25519 && line.includes(".agree(") && board.consoleOpen) quickenX25519(board);
        board.console.write(Buffer.from(`${board.kaluma ? "" : "\x10"}${wire(line) ?? ""}\n`, "latin1"));
        board.clock.advance(1);
      }
      for (let time = 0; time < PATIENCE && !end.test(transcript); time += 250) board.clock.advance(250);
      onTranscript?.(transcript);
      return sent ? transcript.replace(packed(sent), () => sent.replaceAll("\n", "\r\n")) : transcript;
    },
  };
  if (!board.kaluma) return attachEspruino(terminal);
  return attachKaluma(terminal, async (code) => void (await terminal.type([".flash -w", packed((sent = code))], /$/)));
}

/** A keyring with these devices, and a way to flash them. */
export async function createDesk(...names) {
  const keyring = join(scratch(), "keyring.json");
  await updateKeyring(keyring, (devices) => names.forEach((name) => devices.push({ name, ...freshIdentity(devices) })));
  const desk = {
    keyring,
    newKeys: 0,
    entry: (name = names[0]) => readKeyring(keyring).find((device) => device.name === name),
    edit: (change) => updateKeyring(keyring, ([device]) => void Object.assign(device, change)),
    async flash(board, firmware, { wire, gate, onTranscript, realX25519, ...more } = {}) {
      const job = { keyring, name: names[0], firmwareFor: async () => firmware, onStage() {}, ...more };
      const result = await install(attachSimulated(board, wire, { gate, onTranscript, realX25519 }), {
        ...job,
        createReceiver,
        onNewKey: () => desk.newKeys++,
      });
      board.clock.advance(1000);
      return result;
    },
  };
  return desk;
}

export const storage = (board, call) => board.evaluate(`require("Storage").${call}`);
export const filesOn = (board) => [...storage(board, "list()")].sort();
export const snapshot = (board) => filesOn(board).map((name) => [name, storage(board, `read("${name}")`)]);

export function loseCounter(board) {
  for (const name of filesOn(board)) if (name.endsWith(".ssc")) storage(board, `erase("${name}")`);
}

export const counterOf = (advert) => advert.readUInt32LE(advert.length - 8);

export function opens(board, advert, secret) {
  const key = Buffer.from(hkdfSync("sha256", bytes(secret), "", "sensorseal 1 bthome", 16));
  const nonce = Buffer.concat([
    bytes(board.address.replaceAll(":", "")),
    advert.subarray(5, 8),
    advert.subarray(-8, -4),
  ]);
  const decipher = createDecipheriv("aes-128-ccm", key, nonce, { authTagLength: 4 });
  try {
    decipher.setAuthTag(advert.subarray(-4)).update(advert.subarray(8, -8));
    return !!decipher.final();
  } catch {
    return false;
  }
}

/** Each secret has been used by one board at most, and there with rising counters. */
export function expectNoReuse(boards, secrets) {
  for (const secret of secrets) {
    const uses = boards.map((board) => board.aired.filter((advert) => opens(board, advert, secret)).map(counterOf));
    expect(uses.filter((counters) => counters.length).length).toBeLessThan(2);
    expect(uses.flat()).toEqual([...new Set(uses.flat())].sort((a, b) => a - b));
  }
}
