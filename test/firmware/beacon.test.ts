import { beforeAll, describe, expect, test } from "vitest";
import { BOARDS } from "../../host/toolchain/boards.js";
import { createReceiver, provision } from "../../host/index.js";
import { counterFile } from "../../host/toolchain/provision.js";
import { hex, K, M, P, S, S_COUNTER } from "../support/bytes.js";
import { beaconBoard, buildApp, CLIMATE_APP, KEYS } from "../support/firmware.js";
import { openAdvert } from "../support/oracle.js";
import { firstOrAll, SLOW, testWith } from "../support/needs.js";

let climate;
beforeAll(async () => (climate = await buildApp(CLIMATE_APP)));

function run(firmware, options, milliseconds = 0) {
  const beacon = beaconBoard(firmware, options);
  beacon.board.powerOn();
  beacon.board.clock.advance(milliseconds);
  return beacon;
}

const app = (body) => buildApp(`import { bthome, startBeacon } from "sensorseal/firmware"; ${body}`);

describe("the built beacon, in the simulator", () => {
  const builds = BOARDS.filter(({ transports }) => transports.includes("advert")).map(({ name }) => ({ board: name }));
  const choices = [{ backend: "portable" }, { backend: "fast" }, { backend: "builtin" }, { tables: "flash" }];

  test.for(firstOrAll([...builds, ...choices, { board: "BANGLEJS2", backend: "builtin" }]))(
    "%o gives the specification's packet",
    async (options) => {
      const { sealed } = run(await buildApp(CLIMATE_APP, options), { counter: S_COUNTER });
      expect(sealed.map(hex)).toEqual(["0201061216d2fc" + S]);
    },
  );

  test.for([
    [255, "4142e81ba63449ff0000001fac7930", "4124ee49882c89000100003abc36d5"],
    [65535, "41addb8cdd2ce4ffff00006d747d7a", "4132f2a05c190100000100bc97b31e"],
  ])("counts past %i, little-endian", ([counter, ...expected]) => {
    expect(run(climate, { counter }, 1000).serviceData()).toEqual(expected);
    const receiver = createReceiver({ key: K, address: M });
    expect(expected.map((packet) => receiver.receive(packet).status)).toEqual(["ok", "ok"]);
  });

  test("stops for good after the last counter, and says why", () => {
    const { board, sealed, faults } = run(climate, { counter: 0xffffffff }, 1000);
    board.powerOff();
    board.powerOn();
    board.clock.advance(0);
    expect(sealed.map((advert) => openAdvert(advert))).toEqual([{ counter: 0xffffffff, objects: P }]);
    expect(faults).toEqual(["sensorseal: counter-spent", "sensorseal: counter-spent"]);
  });

  testWith(SLOW)("a power cut at every byte of a lease and a roll-over repeats no counter", () => {
    for (let cut = 0; cut < 60; cut++) {
      const files = { ...provision(climate, KEYS), ...counterFile(100, 24) };
      const { board, sealed } = run(climate, { files, seed: cut }, 2000);
      board.cutPowerAfter(cut);
      let before;
      for (let boots = 0; boots < 3; boots++) {
        before = sealed.length;
        board.powerOff();
        board.powerOn();
        board.clock.advance(boots < 2 ? 5000 : 10_000);
      }
      const receiver = createReceiver({ key: K, address: M });
      expect(new Set(sealed.map((advert) => receiver.receive(advert).status))).toEqual(new Set(["ok"]));
      // Only a cut in the size word of a new file's header makes Espruino erase Storage.
      if (cut < 4 || cut >= 8) expect(sealed.length, `byte ${cut}`).toBeGreaterThan(before);
    }
  });

  test("writes flash once a lease, not once a packet", () => {
    const { board, sealed } = run(climate, {}, 1100_000);
    expect([sealed.length, board.storage().written]).toEqual([1101, 8]);
  });

  test("takes no connection, has no console, and shows its key nowhere", () => {
    const { board, sealed } = run(climate, {}, 3000);
    expect([board.ble.connect(), board.consoleOpen]).toEqual([false, false]);
    expect([climate.code, ...board.log, ...sealed.map(hex)].join()).not.toContain(K);
    board.powerOff();
    board.powerOnWithButton();
    expect([board.ble.connect(), board.consoleOpen]).toEqual([true, true]);
  });

  test("is locked even if the app throws before it starts", async () => {
    const { board } = run(await buildApp(`missing(); ${CLIMATE_APP}`));
    expect([board.consoleOpen, board.log]).toEqual([false, [expect.stringContaining("missing is not defined")]]);
  });

  test.for([
    ["no-key", (files) => delete files["ss.key"]],
    ["no-key", (files) => files["ss.key"].fill(255, 9)],
    ["no-key", (files) => (files["ss.key"][5] ^= 1)],
    ["counter-lost", (files) => delete files["0000.ssc"]],
  ])("sends nothing and says %s", ([code, damage]) => {
    const files = provision(climate, KEYS);
    damage(files);
    const { board, sealed, faults } = run(climate, { files });
    expect([sealed, faults, board.ble.connect()]).toEqual([[], [`sensorseal: ${code}`], false]);
  });

  test("sends nothing if its boot check fails", async () => {
    const firmware = await buildApp(CLIMATE_APP, { tables: "flash" });
    firmware.files["ss.sbox"][0] ^= 1;
    const { sealed, faults } = run(firmware, {}, 1000);
    expect([sealed, new Set(faults)]).toEqual([[], new Set(["sensorseal: self-test"])]);
  });

  testWith(SLOW)("15 object bytes fill 31; more, or a name too, is an error that states the excess", async () => {
    const raw = (length, name) => `startBeacon({ ${name} read: () => [bthome.raw(new Uint8Array(${length - 2}))] });`;
    expect(run(await app(raw(15, ""))).sealed[0].length).toBe(31);
    expect(run(await app(raw(16, "")))).toMatchObject({ sealed: [], faults: ["sensorseal: size+1"] });
    expect(run(await app(raw(15, 'name: "Puck",')))).toMatchObject({ sealed: [], faults: ["sensorseal: size+6"] });
    expect(hex(run(await app(raw(9, 'name: "Puck",'))).sealed[0].subarray(25))).toBe("05095075636b");
  });

  test("one bad reading is skipped, and its text stays off the air", async () => {
    const values = [
      () => 1,
      () => NaN,
      () => 400,
      () => {
        throw new Error("secret");
      },
      () => 2,
    ];
    const firmware = await app("startBeacon({ seconds: 1, read: () => [bthome.temperature(sense())] });");
    const { sealed, faults } = run(firmware, { globals: { sense: () => values.shift()() } }, 4000);
    expect(sealed.map((advert) => openAdvert(advert).objects)).toEqual(["026400", "02c800"]);
    expect(faults).toEqual(["range", "range", "app"].map((code) => `sensorseal: ${code}`));
  });

  testWith(SLOW).for([
    ["\nbthome.battery(1),\nbthome.temperature(global.missing),\nbthome.count(2)", 3],
    ["\nbthome.temperature(1),\nbthome.temperature(global.missing)", 3],
    ["\nbthome.battery(300)", 2],
  ])("a reading out of range in %j is traced to its line", async ([list, line]) => {
    const places = [];
    run(await app(`startBeacon({ read: () => [${list}] });`), { onFault: (_, found) => places.push(found[0]) });
    expect(places).toEqual([expect.stringMatching(`app.ts:${line}$`)]);
  });

  test("events of different kinds share one counter and are marked as events", async () => {
    const firmware = await app(`const beacon = startBeacon({});
      for (let i = 0; i < 10; i++) beacon.send([i % 2 ? bthome.battery(100) : bthome.temperature(1)]);`);
    const { sealed } = run(firmware);
    expect(sealed.map((advert) => [advert[7], openAdvert(advert).counter])).toEqual(
      Array.from({ length: 10 }, (_, i) => [0x45, 100 + i]),
    );
  });
});
