// curve25519-thumb.js in the RAM, the stack and the watchdog of the Puck.js image.
import { expect, test } from "vitest";
import { buildModule } from "../../../host/toolchain/bundler/modules.js";
import { bytes } from "../../support/bytes.js";
import { describeWith } from "../../support/needs.js";
import { PUCK_RELEASE, puckImage, realPuck } from "../../support/puck.js";
import { RFC_EXCHANGES, RFC_SIGNATURES } from "../native/curve-cases.js";

const [{ secret, point, result }] = RFC_EXCHANGES;
const { key, message, signature } = RFC_SIGNATURES[2];
const literal = (text) => `new Uint8Array([${bytes(text)}])`;
const PROGRAM = `var m = require("curve");
  function exchange() { return m.x25519(${literal(secret)}, ${literal(point)}); }
  function verify() { return m.ed25519Verify(${literal(key)}, ${literal(message)}, ${literal(signature)}); }`;

describeWith(puckImage(PUCK_RELEASE))("Curve25519 on a Puck.js", () => {
  async function booted() {
    const files = { curve: await buildModule("curve25519-thumb"), ".bootcde": PROGRAM };
    const puck = realPuck({ image: PUCK_RELEASE, files });
    puck.advance(1000);
    const console = puck.connect({ mtu: 53 });
    return { puck, console, ask: (expression) => puck.evaluate(expression, console) };
  }

  test("gives the RFCs' answers under a watchdog that would end a plain loop", async () => {
    const { puck, console, ask } = await booted();
    const bites = () => puck.reports("halt").filter(({ cause }) => cause === "watchdog").length;
    // Each call has a line to itself, since Espruino feeds the watchdog between lines.
    ask("E.enableWatchdog(0.1)");
    expect([ask("exchange()"), ask("verify()"), bites()]).toEqual([[...bytes(result)], true, 0]);
    expect(puck.stack().free).toBeGreaterThan(512);
    console.write(Buffer.from("for(var end=getTime()+0.3;getTime()<end;);\n"));
    puck.advance(500);
    expect(bites()).toBe(1);
  });

  test("takes the variables that the manual says, and gives them back", async () => {
    const { ask } = await booted();
    const usage = () => ask("process.memory().usage");
    ask("(peak=0,E.kickWatchdog=()=>{peak=Math.max(peak,process.memory().usage)},exchange())");
    const before = usage();
    ask("exchange()");
    expect(usage()).toBe(before);
    // The code and the job are in RAM, and none of the code's text.
    const taken = ask("peak") - before;
    expect(taken).toBeGreaterThan(400);
    expect(taken).toBeLessThan(475);
  });

  test("works with 600 variables free", async () => {
    const { ask } = await booted();
    ask("(function(){for(ballast=[];process.memory().free>600;)ballast.push(new Uint8Array(100))})()||0");
    expect([ask("exchange()"), ask("verify()")]).toEqual([[...bytes(result)], true]);
  });
});
