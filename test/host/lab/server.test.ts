// The server behind `sensorseal sim --ui`, with no browser.
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { buildFirmware } from "../../../host/toolchain/bundler/firmware.js";
import { createSession } from "../../../host/lab/session.js";
import { parseAction } from "../../../host/lab/page/actions.js";
import { createExperiment } from "../../../host/lab/page/experiment.js";
import { createGauges } from "../../../host/lab/page/gauges.js";
import { createPageServer, listenOnLoopback } from "../../../host/lab/page/server.js";
import { startSimulation } from "../../../host/lab/page/simulation.js";
import { cli } from "../../support/cli.js";
import { scratch } from "../../support/scratch.js";
import { PAGE_FILE } from "../../web/browser.js";
import { firstOrAll, rounds, SLOW, testWith } from "../../support/needs.js";

const JSON_TYPE = { "content-type": "application/json" };
const built = {};
const firmwareFor = (transport) => (built[transport] ??= buildFirmware({ board: "PUCKJS", transport }));

describe("the server", () => {
  let server, simulation, session, address;

  beforeAll(async () => {
    const firmware = await firmwareFor("advert");
    session = createSession({ firmware, seed: 1 });
    simulation = startSimulation(session, firmware, await createGauges(session.board, firmware, {}), 1);
    server = createPageServer(readFileSync(PAGE_FILE, "utf8"), simulation);
    address = new URL(await listenOnLoopback(server, 0));
  });

  afterAll(() => {
    simulation.stop();
    server.close().closeAllConnections();
  });

  /** Of a stream, the body is its first update. */
  function ask(path, headers = {}, body) {
    return new Promise((resolve, reject) => {
      const options = { path, headers, method: body === undefined ? "GET" : "POST", agent: false };
      const asking = request(address, options, async (response) => {
        let text = "";
        for await (const chunk of response.setEncoding("utf8")) if (/^data: .*\n\n/m.test((text += chunk))) break;
        resolve({ status: response.statusCode, headers: response.headers, text });
      });
      asking.on("error", reject).end(body);
    });
  }

  test("listens on loopback alone, under either of its names", async () => {
    expect(server.address().address).toBe("127.0.0.1");
    for (const host of [address.host, `localhost:${address.port}`])
      expect((await ask("/?x", { host, origin: `http://${host}` })).status).toBe(200);
  });

  test("refuses a foreign Host or Origin on every path, and does nothing", async () => {
    const { port } = address;
    const hosts = [`example.test:${port}`, `localhost.example.test:${port}`, "localhost", `x@localhost:${port}`];
    const origins = ["http://example.test", "null", "", `https://${address.host}`, `http://127.0.0.1:${+port + 1}`];
    for (const headers of [...hosts.map((host) => ({ host })), ...origins.map((origin) => ({ origin }))]) {
      for (const path of ["/", "/board", "/updates"]) expect((await ask(path, headers)).status).toBe(403);
      expect((await ask("/action", { ...headers, ...JSON_TYPE }, '{"action":"set-loss","loss":0.5}')).status).toBe(403);
    }
    expect(session.faults.loss).toBe(0);
  });

  test.each([
    [415, "application/json", { "content-type": "text/plain" }, '{"action":"pause"}'],
    [413, "at most 4096 bytes", JSON_TYPE, " ".repeat(4097)],
    [413, "states its length", { ...JSON_TYPE, "transfer-encoding": "chunked" }, "{}"],
    [400, "one JSON object", JSON_TYPE, "{"],
    [400, "the actions are", JSON_TYPE, "null"],
    [400, "from 0 to below 1", JSON_TYPE, '{"action":"set-loss","loss":1}'],
    [400, "takes no commands", JSON_TYPE, '{"action":"send","hex":"00"}'],
  ])("a bad action gets %i: %s", async (status, cause, headers, body) => {
    expect(await ask("/action", headers, body)).toMatchObject({ status, text: expect.stringContaining(cause) });
  });

  test("serves no file but the page, which cannot be framed", async () => {
    for (const path of ["/../package.json", "/index.html", "/action"]) expect((await ask(path)).status).toBe(404);
    const { headers, text } = await ask("/board");
    expect(headers["content-security-policy"]).toBe("frame-ancestors 'none'");
    expect(text).toBe(readFileSync(PAGE_FILE, "utf8"));
    expect(text).toContain(readFileSync("node_modules/uplot/LICENSE", "utf8").trim());
  });

  test("a page that opens late gets the last 300 packets, and never the key", async () => {
    session.clock.advance(400 * 30_000);
    const { text } = await ask("/updates");
    const { packets, tally } = JSON.parse(/^data: (.*)/m.exec(text)[1]);
    expect(packets).toHaveLength(300);
    expect(tally.accepted).toBeGreaterThanOrEqual(400);
    expect(text).not.toContain(Buffer.from(session.key).toString("hex"));
  });

  test("a port that is in use is named", async () => {
    const { code, stderr, stdout } = await cli(["sim", "--ui", "--port", address.port]);
    expect([code, stdout]).toEqual([1, ""]);
    expect(stderr).toContain(`cannot serve on port ${address.port}: it is in use`);
  });
});

test.each([
  ["--port 8080", "needs --ui"],
  ["--ui --port 65536", "from 0 to 65535"],
  ["--ui --count 3", "cannot be used with"],
])("sim %s is wrong usage", async (words, cause) => {
  expect(await cli(["sim", ...words.split(" ")])).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});

test("any JSON is a well-formed action or a clear error", () => {
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.double({ min: -1, max: 2 }),
    fc.stringMatching(/^[0-9a-g]*$/),
  );
  const request = fc.record({ action: fc.oneof(fc.constantFrom("send", "set-loss"), value), loss: value, hex: value });
  fc.assert(
    fc.property(request, (asked) => {
      let action;
      try {
        action = parseAction(JSON.stringify(asked));
      } catch (error) {
        return /^(the loss is|a command is|the actions are)/.test(error.message);
      }
      if (action.action === "send") return Buffer.from(action.hex, "hex").toString("hex") === asked.hex;
      return typeof action.loss === "number" && action.loss >= 0 && action.loss < 1;
    }),
    { numRuns: 500 },
  );
});

test.each(firstOrAll(["advert", "uart", "ble-uart"]))(
  "over %s, no order of buttons gets a bad packet in",
  async (transport) => {
    const firmware = await firmwareFor(transport);
    const steps = fc.array(fc.constantFrom("cutPower", "replay", "flipBit", "wait", 0, 0.5), { minLength: 10 });
    fc.assert(
      fc.property(fc.nat(), steps, (seed, steps) => {
        const session = createSession({ firmware, seed });
        const results = [];
        const experiment = createExperiment(session, firmware, seed, ({ result }) => results.push(result));
        const counters = () => results.filter(({ status }) => status === "ok").map(({ counter }) => counter);
        expect(experiment.replay).toThrow("no packet has been accepted yet");
        session.powerOn();
        session.clock.advance(40_000);
        for (const step of steps) {
          if (typeof step === "number") experiment.setLoss(step);
          else if (step === "wait") session.clock.advance(30_000);
          else experiment[step]();
          if (step === "replay") expect(results.at(-1).status).toBe("replay");
          if (step === "flipBit") expect(results.at(-1).status).toBe("forged");
        }
        const before = counters().length;
        experiment.setLoss(0);
        session.clock.advance(90_000);
        expect(counters().length).toBeGreaterThan(before);
        expect(counters()).toEqual([...new Set(counters())].sort((a, b) => a - b));
      }),
      { numRuns: rounds(1, 5) },
    );
  },
);

testWith(SLOW)("the buttons get no changed or old share of a dispersed message in", async () => {
  const folder = scratch({
    "app.ts": `import { bthome, dispersal, startBeacon } from "sensorseal/firmware";
      startBeacon({ seconds: 30, read: () => [bthome.text("more than one advert can hold")] }, dispersal());`,
  });
  const firmware = await buildFirmware({ board: "PUCKJS", app: join(folder, "app.ts") });
  const session = createSession({ firmware, seed: 1 });
  const experiment = createExperiment(session, firmware, 1, () => {});
  session.powerOn();
  session.clock.advance(50_000);
  expect(experiment.replay()).toContain("Verdict: replay");
  expect(experiment.flipBit()).toMatch(/Verdict: duplicate .* no tag of its own/);
});

// Between them: flash that is not mapped, the built-in AES, JavaScript AES, and no radio.
test.each(firstOrAll(["BANGLEJS2", "ESP32", "LINUX"]))("%s runs with its gauges on", async (name) => {
  const firmware = await buildFirmware({ board: name });
  const session = createSession({ firmware, seed: 1 });
  const gauges = await createGauges(session.board, firmware, {});
  const statuses = [];
  createExperiment(session, firmware, 1, ({ result }) => statuses.push(result.status));
  session.powerOn();
  session.clock.advance(5000);
  await new Promise(setImmediate);
  gauges.refresh();
  const [flash, ram] = gauges.read();
  expect(statuses[0]).toBe("ok");
  expect(flash.used).toBeGreaterThan(firmware.size);
  expect(ram.used).toBeGreaterThan(16);
  expect(ram.used).toBeLessThan(ram.total);
});
