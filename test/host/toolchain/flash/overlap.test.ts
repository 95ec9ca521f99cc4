// Runs that overlap, stall and are killed, on simulated boards. Every nonce that a board or a host uses is watched.
import fc from "fast-check";
import { readdirSync, rmdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { rotateSecret } from "../../../../host/toolchain/flash/rotation.js";
import { importParcel } from "../../../../host/gateway/state/import.js";
import { buildFirmware, readKeyring } from "../../../../host/index.js";
import { currentKeys, rotated } from "../../../../host/keys/device.js";
import { createGateway } from "../../../../host/gateway/receiver/link.js";
import { keyringKeys } from "../../../../host/gateway/receiver/keys.js";
import { memoryState } from "../../../../host/gateway/state/replay.js";
import { deframer } from "../../../../src/transport/link/framing.js";
import { hex } from "../../../support/bytes.js";
import { buildApp } from "../../../support/firmware.js";
import { blankBoard, createDesk, reboot, snapshot, storage } from "./desk.js";
import { firstOrAll, SLOW, testWith } from "../../../support/needs.js";

const locking = vi.hoisted(() => ({ on: true }));
vi.mock("../../../../host/toolchain/flash/device-lock.js", async (original) => {
  const { withDeviceLock } = await original();
  return { withDeviceLock: (...values) => (locking.on ? withDeviceLock(...values) : values[2](() => {})) };
});
beforeEach(() => void (locking.on = true));

const firmwares = {};
beforeAll(async () => {
  const options = { board: "PUCKJS", backend: "builtin" };
  firmwares.beacon = await buildFirmware(options);
  firmwares.link = await buildFirmware({ ...options, transport: "uart" });
  firmwares.shares = await buildApp(
    `import { bthome, dispersal, startBeacon } from "sensorseal/firmware";
    startBeacon({ read: () => [1, 2, 3, 4, 5, 6].map(() => bthome.temperature(E.getTemperature())) }, dispersal());`,
    options,
  );
});

/** Two keyrings and two boards. No two readings are alike, so a nonce that is used twice gives two packets. */
async function createWorld() {
  const desks = [await createDesk("kitchen", "shed"), await createDesk("theirs")];
  const packets = new Map();
  const world = { desks, repeats: [], seen: { advert: 0, share: 0, frame: 0 }, runs: [], history: [] };
  let readings = 0;

  function note(kind, nonce, packet) {
    world.seen[kind]++;
    if ((packets.get(nonce) ?? hex(packet)) !== hex(packet)) world.repeats.push(`${kind} ${nonce.slice(-18)}`);
    packets.set(nonce, hex(packet));
  }

  /** A frame's header is its nonce, and names its key. A hello is in the clear. */
  const noteFrame = (way) => (frame) => frame.length > 15 && note("frame", way + hex(frame.subarray(0, 8)), frame);

  world.boards = [blankBoard(), blankBoard()].map((board) => {
    function noteAdvert(advert) {
      const key = `${storage(board, 'read("ss.key")')} `;
      if (advert[4] === 0x16) note("advert", key + hex(advert.subarray(-8, -4)), advert);
      if (advert[4] === 0xff) note("share", `${key}${hex(advert.subarray(9, 13))} ${advert[14]}`, advert);
    }
    const [up, down] = ["up ", "down "].map((way) => deframer(noteFrame(way), () => {}));
    let listener;
    board.onAdvert(noteAdvert);
    board.uart.onData((bytes) => (up(bytes), listener?.(bytes)));
    Object.defineProperty(board.sensors, "temperature", { get: () => ++readings / 100 });
    return Object.assign(board, {
      wire: { write: (bytes) => (down(bytes), board.uart.write(bytes)), onData: (next) => (listener = next) },
      /** An advert on trial goes to the console alone. */
      onTranscript(text) {
        for (const [, base64] of text.matchAll(/"packet":"(AgE.*?)"/g)) noteAdvert(Buffer.from(base64, "base64"));
      },
    });
  });
  return world;
}

/** Every other run is stalled, so its lock goes stale and is taken over. */
function breakLocks({ desks }) {
  for (const folder of desks.map(({ keyring }) => dirname(keyring))) {
    for (const name of readdirSync(folder)) if (name.endsWith(".lock")) rmdirSync(join(folder, name));
  }
}

/** Starts a task that stalls at each `gate`. `advance(n)` lets it through n of them, and gives its outcome, if any. */
function stalling(world, task) {
  let [budget, open, stalled] = [0];
  const gate = () => budget-- > 0 || new Promise((resolve) => ((open = resolve), stalled()));
  let ended;
  const run = {
    advance(gates = Infinity) {
      const stall = new Promise((resolve) => (stalled = resolve));
      if (!ended) breakLocks(world);
      budget = ended ? gates - 1 : gates;
      open?.();
      ended ??= task(gate).then(
        () => "done",
        (error) => error.message,
      );
      return Promise.race([stall, ended]);
    },
  };
  world.runs.push(run);
  return run;
}

function nameIn(desk, pick) {
  const devices = readKeyring(desk.keyring);
  return devices[pick % devices.length].name;
}

function startFlash(world, { desk = 0, name = 0, board = 0, app = "beacon", killAt = Infinity, ...options } = {}) {
  const [chosen, target] = [world.desks[desk], world.boards[board]];
  function wire(line) {
    if (killAt-- === 0) throw new Error("killed");
    return line;
  }
  return stalling(world, async (stall) => {
    async function gate() {
      await stall();
      if (!target.consoleOpen) reboot(target, { button: true });
    }
    const { onTranscript } = target;
    await chosen.flash(target, firmwares[app], { ...options, name: nameIn(chosen, name), wire, gate, onTranscript });
    // Shares go out one by one.
    target.clock.advance(3000);
  });
}

function startRotation(world, { desk = 0, name = 0, board = 0 }) {
  const [chosen, target] = [world.desks[desk], world.boards[board]];
  return stalling(world, (stall) =>
    rotateSecret(chosen.keyring, nameIn(chosen, name), async (device) => {
      await stall();
      let taken = false;
      const keys = keyringKeys([device]);
      const link = createGateway({
        stream: target.wire,
        clock: target.clock,
        keys,
        state: memoryState(),
        onResult() {},
      });
      link.rekey(currentKeys(rotated(device)), (answer) => (taken = answer));
      target.clock.advance(2000);
      link.close();
      await stall();
      return taken;
    }),
  );
}

const ACTIONS = {
  flash: (world, { gates, ...options }) => startFlash(world, options).advance(gates),
  rotate: (world, { gates, ...options }) => startRotation(world, options).advance(gates),
  resume: ({ runs }, { pick, gates }) => runs[pick % runs.length]?.advance(gates),
  /** Any keyring as it was at any time, into either. */
  import: ({ desks, history }, { desk, pick, overwrite }) =>
    importParcel(
      { devices: history[pick % history.length], seen: {} },
      { keyring: desks[desk].keyring, replace: overwrite },
    ).catch((error) => expect(error.message).toContain("nothing was imported")),
  boot: ({ boards }, { board }) => (reboot(boards[board]), boards[board].clock.advance(2000)),
  wipe: ({ boards }, { board = 0 }) => (reboot(boards[board], { button: true }), storage(boards[board], "eraseAll()")),
};

const mostly = (usual, other) => fc.constantFrom(...Array(5).fill(usual), other);
const action = fc.record({
  kind: fc.constantFrom("flash", "flash", "flash", "flash", "resume", "resume", "rotate", "import", "boot", "wipe"),
  desk: mostly(0, 1),
  name: mostly(0, 1),
  board: mostly(0, 1),
  pick: fc.nat(20),
  gates: fc.constantFrom(1, 1, 2, 3, 4, Infinity, Infinity, Infinity),
  killAt: fc.oneof({ arbitrary: fc.constant(Infinity), weight: 3 }, fc.nat(70)),
  newKey: mostly(false, true),
  overwrite: fc.boolean(),
  trialSeconds: mostly(undefined, 1),
});

/** It always opens with a flash that stalls, and another that overtakes it. */
const story = fc
  .tuple(action, fc.constantFrom(1, 1, 2, 3), action, fc.array(action, { maxLength: 7 }))
  .map(([first, gates, second, rest]) => [
    { ...first, kind: "flash", gates },
    { ...second, kind: "flash", gates: Infinity },
    ...rest,
  ]);

testWith(SLOW).for(["beacon", "link", "shares"])(
  "no order of flashes, rotations, imports and kills repeats a nonce of a %s",
  async (app) => {
    let [seen, flashes] = [0, 0];
    await fc.assert(
      fc.asyncProperty(story, fc.boolean(), async (actions, locks) => {
        locking.on = locks;
        const world = await createWorld();
        for (const { kind, ...options } of actions) {
          world.history.push(...world.desks.map(({ keyring }) => readKeyring(keyring)));
          await ACTIONS[kind](world, { ...options, app });
        }
        for (const run of world.runs) if ((await run.advance()) === "done") flashes++;
        // What has been left behind does its harm at the next flash.
        for (const desk of [0, 1]) for (const board of [0, 1]) await startFlash(world, { desk, board, app }).advance();
        expect(world.repeats).toEqual([]);
        expect(await startFlash(world, { app, newKey: true, overwrite: true }).advance()).toBe("done");
        seen += world.seen[{ beacon: "advert", link: "frame", shares: "share" }[app]];
      }),
      { numRuns: Number(process.env.SOAK ?? 30) },
    );
    expect([seen > 40, flashes > 10]).toEqual([true, true]);
  },
);

describe.for(firstOrAll([true, false]))("with device locks: %s", (locks) => {
  beforeEach(() => void (locking.on = locks));

  test.for(["beacon", "link", "shares"])("a first flash of a %s that wakes late changes nothing", async (app) => {
    const world = await createWorld();
    const [board] = world.boards;
    const late = startFlash(world, { app });
    await late.advance(1);
    expect(await startFlash(world, { app }).advance()).toBe("done");
    const before = snapshot(board);
    const [outcome, after] = [await late.advance(), snapshot(board)];
    expect(await startFlash(world, { app }).advance()).toBe("done");
    expect(world.repeats).toEqual([]);
    expect([outcome, after]).toEqual([expect.stringContaining("did not stay as it was"), before]);
  });

  test.for([1, 2])("nor does one vouch for a counter on a board that was wiped, stalled after %i", async (scripts) => {
    const world = await createWorld();
    const late = startFlash(world);
    await late.advance(scripts);
    await startFlash(world).advance();
    ACTIONS.wipe(world, {});
    await late.advance();
    const next = await startFlash(world).advance();
    expect([world.repeats, next]).toEqual([[], expect.stringContaining("--new-key")]);
  });

  describe.for([
    ["the same device", {}],
    ["another name", { name: 1, overwrite: true }],
    ["another keyring", { desk: 1, overwrite: true }],
  ])("a run that loses its board to %s", ([, rival]) => {
    test.for([1, 2, 3, 4, 5])("after %i scripts leaves that board and its entry alone", async (scripts) => {
      const world = await createWorld();
      const late = startFlash(world, { trialSeconds: 1 });
      await late.advance(scripts);
      expect(await startFlash(world, { ...rival, app: "link" }).advance()).toBe("done");
      const state = () => [snapshot(world.boards[0]), world.desks.map(({ keyring }) => readKeyring(keyring))];
      const before = state();
      expect(await late.advance()).toContain("did not stay as it was");
      expect(state()).toEqual(before);
    });
  });
});

test("a run does not start the program of a later run that has not proved it", async () => {
  const world = await createWorld();
  const late = startFlash(world);
  await late.advance(4);
  await startFlash(world).advance(3);
  expect(await late.advance()).toContain("did not stay as it was");
  expect(world.boards[0].aired).toEqual([]);
});

describe("a device's lock", () => {
  test("makes a rotation wait for a flash, and leaves other devices free", async () => {
    const world = await createWorld();
    const [desk] = world.desks;
    const flash = startFlash(world);
    await flash.advance(1);
    const rotation = rotateSecret(desk.keyring, "kitchen", async ({ usedBy }) => usedBy !== undefined);
    await rotateSecret(desk.keyring, "shed", async () => false);
    expect([desk.entry("kitchen").nextSecret, desk.entry("shed").nextSecret]).toEqual([undefined, expect.any(String)]);
    expect([await flash.advance(), await rotation, desk.entry().keyId]).toEqual(["done", true, 1]);
    expect(readdirSync(dirname(desk.keyring))).toEqual(["keyring.json"]);
  });

  test.for([1, 2])("stops a run that lost it after %i scripts, before its key is claimed", async (scripts) => {
    const world = await createWorld();
    const flash = startFlash(world);
    await flash.advance(scripts);
    breakLocks(world);
    expect(await flash.advance()).toContain("lost the lock on the device kitchen");
    expect(world.desks[0].entry().usedBy).toBeUndefined();
  });
});

test("a board is not locked with a key that an import has just replaced", async () => {
  const world = await createWorld();
  const flash = startFlash(world);
  await flash.advance(3);
  const devices = [{ ...world.desks[1].entry(), name: "kitchen" }];
  await importParcel({ devices, seen: {} }, { keyring: world.desks[0].keyring, replace: true });
  expect([await flash.advance(), world.boards[0].consoleOpen]).toEqual([expect.stringContaining("replaced"), true]);
});
