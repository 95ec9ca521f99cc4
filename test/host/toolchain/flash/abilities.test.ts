// The back end follows from what the board says that it has, and not from its name.
import { expect, test } from "vitest";
import { findBoard } from "../../../../host/toolchain/boards.js";
import { bestBackend, checkBoard, checkFirmware } from "../../../../host/toolchain/flash/attach.js";
import { identityIn, survey } from "../../../../host/toolchain/flash/attached.js";
import { attachEspruino } from "../../../../host/toolchain/flash/espruino.js";
import { realFlashing, realBench, terminalOf } from "./benches.js";
import { attachSimulated, blankBoard } from "./desk.js";
import { testWith } from "../../../support/needs.js";

function without(name, ...calls) {
  const board = blankBoard(name);
  for (const call of calls) board.evaluate(`${call} = undefined`);
  return survey(attachSimulated(board), []);
}

test.for([
  ["PUCKJS", [], "thumb"],
  ["PUCKJS", ["AES"], "thumb"],
  ["PUCKJS", ["E.nativeCall"], "builtin"],
  ["PUCKJS", ["E.toFlatString"], "builtin"],
  ["PUCKJS", ["E.getAddressOf"], "builtin"],
  ["PUCKJS", ["E.nativeCall", "AES"], "portable"],
  ["BANGLEJS2", ["E.toFlatString"], "builtin"],
  ["BANGLEJS2", ["E.toFlatString", "AES.ccmEncrypt"], "portable"],
  ["ESP32", [], "builtin"],
  ["ESP32", ["AES.encrypt"], "portable"],
  ["KALUMA_PICO", [], "fast"],
])("%s without %j gets %s", async ([name, calls, backend]) => {
  expect(bestBackend(await without(name, ...calls))).toBe(backend);
});

test.for([
  ["PUCKJS", "AES", "builtin", /builtin back end needs AES.encrypt, .*--backend thumb$/],
  ["BANGLEJS2", "AES.ccmEncrypt", "builtin", /builtin back end needs AES.ccmEncrypt, /],
  ["MDBT42Q", "E.nativeCall", "thumb", /thumb back end needs E.nativeCall, .*--backend portable$/],
  ["PUCKJS", "E.toArrayBuffer", undefined, /sensorseal needs E.toArrayBuffer, .*update its firmware$/],
])("%s without %s is refused %s", async ([name, call, backend, message]) => {
  const identity = await without(name, call);
  expect(() => checkBoard(identity, undefined, backend)).toThrow(message);
});

test("a program is refused for what it calls itself, and for nothing else", async () => {
  const identity = await without("PUCKJS", "NRF.setAdvertising", "E.setConsole");
  const open = { backend: "thumb", transport: "uart", locks_: false };
  expect(checkFirmware(identity, open)).toBe(open);
  expect(() => checkFirmware(identity, { ...open, transport: "advert" })).toThrow("needs NRF.setAdvertising");
  expect(() => checkFirmware(identity, { ...open, locks_: true })).toThrow("locking the console needs E.setConsole");
});

test("the RP2040 image is known by the name that it gives", () => {
  const { board } = identityIn([{ board: "ESPR_RP2040_PICO", version: "2v29" }, "0123456789"]);
  expect(board).toBe(findBoard("RP2040_PICO"));
});

testWith(realFlashing("espruino"))("real Espruino says what it lacks", async () => {
  const { lacks } = await survey(attachEspruino(terminalOf(await realBench("espruino", "AES={encrypt:1}"))), []);
  expect(lacks).toEqual(["AES.ccmEncrypt", "Bluetooth.write"]);
});
