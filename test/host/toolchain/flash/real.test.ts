// Interruptions, a lost counter and a second board, on the real interpreter's own Storage.
import { beforeAll, expect, test, vi } from "vitest";
import { runSteps } from "../../../../host/toolchain/flash/console.js";
import { attachEspruino } from "../../../../host/toolchain/flash/espruino.js";
import { install } from "../../../../host/toolchain/flash/install.js";
import { buildFirmware } from "../../../../host/index.js";
import { M } from "../../../support/bytes.js";
import { realFlashing, realBench, terminalOf } from "./benches.js";
import { counterOf, createDesk, expectNoReuse, opens } from "./desk.js";
import { describeWith } from "../../../support/needs.js";

let firmware;
beforeAll(async () => {
  firmware = await buildFirmware({ board: "LINUX", transport: "advert", backend: "builtin" });
});

async function setUp() {
  const [bench, desk] = [await realBench(), await createDesk("kitchen")];
  const board = {
    address: M,
    get aired() {
      return bench.adverts().map((advert) => Buffer.from(advert, "hex"));
    },
  };
  const job = {
    keyring: desk.keyring,
    name: "kitchen",
    firmwareFor: async () => firmware,
    onStage() {},
    onNewKey() {},
  };
  const flash = ({ steps, ...consent } = {}) =>
    install(attachEspruino(terminalOf(bench, steps)), { ...job, ...consent });

  /** The counter of the first advert after a reboot, which must be under the keyring's key. */
  async function nextCounter() {
    const sent = board.aired.length;
    await bench.reboot();
    await vi.waitUntil(() => board.aired.length > sent, { timeout: 120_000, interval: 20 });
    expect(opens(board, board.aired.at(-1), desk.entry().secret)).toBe(true);
    return counterOf(board.aired.at(-1));
  }
  const evaluate = (code) => runSteps(terminalOf(bench), [{ what: "obey", code }]);
  return { bench, desk, board, flash, nextCounter, evaluate };
}

describeWith(realFlashing("espruino"))("real Espruino", () => {
  // Some thirty flashes in a row. Each wait has its own limit, so the whole needs none that a busy machine can reach.
  test(
    "a change of key can be stopped at every third step, lose its power, and be run again",
    { timeout: 0 },
    async () => {
      const { bench, desk, board, flash, nextCounter } = await setUp();
      const secrets = new Set();
      let steps = 0;
      await flash();
      while (!(await flash({ newKey: true, steps }).catch(() => undefined))) {
        secrets.add(desk.entry().secret);
        await bench.reboot();
        await flash({ newKey: true });
        await nextCounter();
        secrets.add(desk.entry().secret);
        steps += 3;
      }
      expect(steps).toBeGreaterThan(25);
      expectNoReuse([board], secrets);
    },
  );

  test("a lost counter and a second board each need a new key", async () => {
    const { desk, flash, nextCounter, evaluate } = await setUp();
    await flash();
    const first = await nextCounter();
    expect((await flash()).keptCounter).toBeGreaterThan(first);
    await nextCounter();

    await evaluate('global.getSerial=function(){return "0123456789ab"}');
    await expect(flash()).rejects.toThrow(/another board.*--new-key/);
    await evaluate("delete global.getSerial");

    const { secret } = desk.entry();
    await evaluate('require("Storage").list(/ssc$/).forEach(function(name){require("Storage").erase(name)})');
    await expect(flash()).rejects.toThrow(/counter is gone.*--new-key/);
    await flash({ newKey: true });
    await nextCounter();
    expect(desk.entry().secret).not.toBe(secret);
  });
});
