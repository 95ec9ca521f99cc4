// The link's native code, and its turns on the wire, in the real board images.
import { expect, test } from "vitest";
import { buildLinkApp } from "../../bench/rigs/link-app.js";
import { BARE_APP, puckCosts } from "../../bench/rigs/link-puck.js";
import { provision } from "../../host/index.js";
import { deframer, stuff } from "../../src/transport/link/framing.js";
import { bytes, hex } from "../support/bytes.js";
import { buildApp, KEYS } from "../support/firmware.js";
import { named, wireOf } from "../support/frames.js";
import { image, imageFile } from "../support/images.js";
import { describeWith } from "../support/needs.js";
import { load, picoWith, runUntil } from "../support/pico.js";
import { PUCK_RELEASE, puckImage, realPuck } from "../support/puck.js";

const down = (kind, counter, payload) => wireOf(kind, counter, payload, { down: true });
const counting = (length) => hex(Uint8Array.from({ length }, (_, i) => i));

describeWith(puckImage(PUCK_RELEASE))("in the released Puck.js image", () => {
  const elf = imageFile(`${PUCK_RELEASE}.elf`);

  let built;

  /** A link whose stream is the globals `feed` and `out`. `loads` counts the times that it has placed its code. */
  async function openPuck({ counter = 100, spare = 0 }) {
    const firmware = await (built ??= buildApp(
      `import { startLink } from "sensorseal/firmware";
      const real = E.nativeCall;
      Object.assign(global, { loads: 0, out: [], got: [] });
      E.nativeCall = (offset, signature, code) => (global.loads++, real(offset, signature, code));
      global.ballast = new Uint8Array(6200);
      global.spare = require("Storage").readJSON("spare");
      global.defragment = () => ((global.ballast = 0), E.defrag());
      const stream = { write: (wire) => global.out.push(btoa(wire)), onData: (listener) => (global.feed = listener) };
      global.link = startLink({ stream, onCommand: (command) => global.got.push(btoa(command)) });`,
      { transport: "uart", openConsole: true },
    ));
    const files = {
      ".bootcde": firmware.code,
      spare: JSON.stringify(Array(spare).fill(0)),
      ...provision(firmware, KEYS, counter),
    };
    const puck = realPuck({ image: PUCK_RELEASE, files });
    puck.advance(2000);
    const list = (name) => puck.evaluate(name).map((text) => hex(Buffer.from(text, "base64")));
    const give = (wire) => puck.evaluate(`(w=E.toUint8Array(atob("${Buffer.from(wire).toString("base64")}")),0)`);
    return { puck, list, give };
  }

  test("a byte sent costs at most 4,000 instructions, and a byte taken at most that over an empty listener", async () => {
    const [whole, bare] = [(await buildLinkApp("thumb")).code, BARE_APP].map((code) => puckCosts(elf, code));
    expect(whole.taken - bare.taken).toBeLessThanOrEqual(4000);
    expect(whole.sent).toBeLessThanOrEqual(4000);
  });

  /** Has the board send a 1,024-byte message. `heard` names each frame and each stretch of noise that then comes. */
  async function sendingOverRadio(interval) {
    const firmware = await buildApp(
      `import { startLink } from "sensorseal/firmware";
      const link = startLink({});
      setWatch(() => link.send(new Uint8Array(1024)), D1, { edge: "rising" });`,
      { transport: "ble-uart" },
    );
    const puck = realPuck({ image: PUCK_RELEASE, files: { ".bootcde": firmware.code, ...provision(firmware, KEYS) } });
    puck.setPin(1, false);
    puck.advance(3000);
    const [connection, heard] = [puck.connect({ interval }), []];
    connection.onData(
      deframer(
        (frame) => heard.push(named(frame)),
        (why) => heard.push(why),
      ),
    );
    puck.advance(1000);
    puck.setPin(1, true);
    return { puck, connection, heard };
  }

  test("an answer that falls due between the pieces of a message follows the whole of it", async () => {
    const { puck, connection, heard } = await sendingOverRadio(7.5);
    puck.advance(150);
    expect(heard).toEqual([]);
    connection.write(down("message", 200, "01"));
    puck.advance(1000);
    expect(heard).toEqual(["message 101", "ack 200"]);
  });

  test("a connection that is slower than the first retry carries a message no more than twice", async () => {
    const { puck, connection, heard } = await sendingOverRadio(200);
    puck.until(() => heard.length > 0);
    connection.write(down("ack", 101));
    puck.advance(30_000);
    expect(heard).toEqual(["message 101", "message 101"]);
  });

  test("a frame outlasts a defragmentation that leaves the code where it cannot run", async () => {
    // One move in four happens to keep the code in line, so variables are added until it does not.
    let loads = 1;
    for (let spare = 0; loads === 1 && spare < 8; spare++) {
      const { puck, list, give } = await openPuck({ spare });
      give(down("message", 200, counting(100)));
      // From a timer, since a defragmentation also moves the text of a line that the console is running.
      puck.evaluate("feed(w.subarray(0,50)),setTimeout(defragment,500)");
      puck.advance(5000);
      puck.evaluate("feed(w.subarray(50))");
      expect([list("got"), list("out")]).toEqual([[counting(100)], [hex(wireOf("ack", 200))]]);
      loads = puck.evaluate("loads");
    }
    expect(loads).toBe(2);
  });

  test("pieces of every shape arrive, and counters above 2^31 hold", async () => {
    const first = 2 ** 31 + 1000;
    const { puck, list, give } = await openPuck({ counter: first });
    const shapes = [
      "w.forEach(function(byte){feed(new Uint8Array([byte]));feed(new Uint8Array(0))})",
      "feed(w)",
      "feed(w.buffer)",
      "feed(w.slice())",
      // Espruino lets the last of these views run past the buffer.
      "feed(w.subarray(0,90)),feed(w.subarray(90,300))",
    ];
    shapes.forEach((shape, index) => {
      give(down("message", first + 10 + index, counting(100)));
      puck.evaluate(shape);
    });
    expect(list("got")).toEqual(shapes.map(() => counting(100)));
    puck.evaluate("link.send(new Uint8Array(0))");
    const answers = [...shapes.map((_, index) => wireOf("ack", first + 10 + index)), wireOf("message", first + 1)];
    expect(list("out").slice(0, answers.length)).toEqual(answers.map(hex));
  });
});

describeWith(image("espruino-rp2040"))("on an RP2040, which hears nothing while JavaScript runs", () => {
  test("a long command that a host sends straight after its ticket, with no pacing, arrives whole", async () => {
    const firmware = await buildApp(
      `import { startLink } from "sensorseal/firmware"; startLink({}).send(new Uint8Array(1024));`,
      { board: "RP2040_PICO" },
    );
    const pico = picoWith("espruino-rp2040");
    load(pico, firmware, provision(firmware, KEYS));
    const heard = [];
    function onFrame(frame) {
      heard.push(named(frame));
      if (heard.length === 1) pico.uart.write(stuff(bytes("40" + "00".repeat(8))));
      if (named(frame) === "ticket 102") pico.uart.write(down("message", 102, counting(1024)));
    }
    pico.uart.onData(deframer(onFrame, () => undefined));
    pico.powerOn();
    runUntil(pico, () => heard.length === 4);
    expect([heard, pico.uart.overruns]).toEqual([["message 101", "ticket 102", "ack 102", "message 101"], 0]);
  });
});
