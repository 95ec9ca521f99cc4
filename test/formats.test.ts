// What users have stored must open in every later release. The fixtures are frozen, and their keys are test keys.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { buildFirmware, createReceiver, deriveKeys, readKeyring } from "../host/index.js";
import { bytes, hex, M, S } from "./support/bytes.js";
import { cli } from "./support/cli.js";
import { beaconBoard, buildApp, CLIMATE_APP } from "./support/firmware.js";
import { scratch } from "./support/scratch.js";

const path = (name) => new URL(`fixtures/${name}`, import.meta.url).pathname;
const files = Object.fromEntries(
  Object.entries(JSON.parse(readFileSync(path("board-files-v1.json")))).map(([name, content]) => [
    name,
    bytes(content),
  ]),
);
const frames = readFileSync(path("link-v1.txt"), "utf8");

test("a board's version 1 key and counter files give the specification's advert", async () => {
  const { board, serviceData } = beaconBoard(await buildApp(CLIMATE_APP), { files });
  board.powerOn();
  board.clock.advance(0);
  expect(serviceData()).toEqual([S]);
});

test("a board's version 1 link key file gives its last key", async () => {
  const { board } = beaconBoard(await buildFirmware({ board: "PUCKJS", transport: "uart" }), { files });
  const receiver = createReceiver({ devices: readKeyring(path("keyring-v1.json")) });
  const results = [];
  board.uart.onData((wire) => results.push(receiver.receive(wire)));
  board.powerOn();
  board.clock.advance(0);
  expect(results).toMatchObject([{ status: "ok", name: "shed", counter: 1122868 }]);
});

test("a version 1 keyring opens whole, and keeps every member through a change", async () => {
  const original = readFileSync(path("keyring-v1.json"), "utf8");
  const cwd = scratch({ "keyring.json": original });
  await cli(["keygen", "new"], { cwd });
  expect(readKeyring(`${cwd}/keyring.json`).slice(0, 2)).toEqual(JSON.parse(original).devices);
  expect(hex(deriveKeys(bytes(JSON.parse(original).devices[1].secret)).bindKey)).toBe(
    /BTHome +\|.*\| `(\w+)`/.exec(readFileSync(path("../../docs/link-format.md"), "utf8"))[1],
  );
});

test("version 1 frames open, and version 1 state refuses what it has seen and delivers what it holds", async () => {
  const cwd = scratch({
    "state.json": readFileSync(path("state-v1.jsonl")),
    "keyring.json": readFileSync(path("keyring-v1.json")),
  });
  const decode = (...more) =>
    cli(["decode", "--keyring", "keyring.json", "--json", ...more], { cwd, input: `${M} ${S}\n${frames}` });
  expect((await decode()).lines).toMatchObject([
    { name: "porch" },
    { readings: [{ value: 25.06 }] },
    { data: "00030a0d1113b6feff" },
  ]);
  expect((await decode("--state", "state.json")).lines.map(({ status }) => status)).toEqual([
    "duplicate",
    "duplicate",
    "ok",
  ]);
  expect(JSON.parse(readFileSync(`${cwd}/state.json`)).held).toMatchObject([{ counter: 102, name: "shed" }]);
});
