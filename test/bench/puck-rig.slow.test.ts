// The rig itself, against what Espruino's reference and the chip's specification say. No code of ours is on the board.
import { expect, test } from "vitest";
import { BUTTON } from "../../bench/rigs/puck/index.js";
import { mark, MARK_ADDRESS } from "../../bench/rigs/puck/reports.js";
import { modelNamed } from "../../sim/parts/index.js";
import { describeWith } from "../support/needs.js";
import { puckImage, realPuck } from "../support/puck.js";

function running(program, options = {}) {
  const puck = realPuck({ files: { ".bootcde": program }, ...options });
  puck.advance(500);
  return puck;
}

const gaps = (reports) => reports.slice(1).map(({ time }, at) => time - reports[at].time);

describeWith(puckImage())("the Puck.js rig", () => {
  test("counts exactly, however its runs are cut, through a loop whose IT block ends in a branch", () => {
    //       movs r2, #0; str r2, [r1]; b loop
    // loop: add.w r2, r2, #1; subs r0, #1; it ne; bne loop
    //       str r2, [r1]; bx lr
    const code = Buffer.from("00220a60ffe7" + "02f10102013818bffae7" + "0a607047", "hex").toString("base64");
    const puck = running(`NRF.setAdvertising({},{interval:20});var code=E.toFlatString(atob("${code}"));
      setTimeout(function(){E.nativeCall(1,"void(int,int)",code)(1e6,${MARK_ADDRESS});${mark(7)}},400)`);
    while (puck.reports("mark").length < 3) puck.advance(0.537);
    const [start, end, last] = puck.reports("mark");
    expect([start.label, end.label, last.label]).toEqual([0, 1e6, 7]);
    expect(end.inHandlers).toBeGreaterThan(start.inHandlers);
    expect(end.instructions - end.inHandlers - (start.instructions - start.inHandlers)).toBe(4e6 + 2);
  });

  test("gives the same run for a seed, whatever the steps, and other random numbers for another", () => {
    const run = (seed, step) => {
      const puck = running(`setInterval(function(){NRF.setAdvertising([4,255,144,5,E.hwRand()&255])},400)`, { seed });
      while (puck.counts().time < 3000) puck.advance(step);
      return puck.reports("advert").filter(({ time }) => time < 3000);
    };
    const first = run(1, 2500);
    expect(run(1, 7)).toEqual(first);
    expect(run(2, 2500).map(({ data }) => data)).not.toEqual(first.map(({ data }) => data));
  });

  test("reports adverts with their interval and power, and refuses what the SoftDevice refuses", () => {
    const puck = running(`NRF.setTxPower(-8);NRF.setAdvertising([2,1,6],{interval:250,connectable:false});
      setTimeout(function(){NRF.setAdvertising([2,1,6],{interval:20,connectable:false})},3000)`);
    puck.advance(2000);
    const adverts = puck.reports("advert").slice(-8);
    expect(adverts[0]).toMatchObject({ data: "020106", interval: 250, power: -8, connectable: false });
    for (const gap of gaps(adverts)) expect(gap >= 250 && gap <= 260.1).toBe(true);
    expect(() => puck.connect()).toThrow("takes no connection");
    puck.advance(1000);
    expect(puck.reports("radio").at(-1).call).toBe("refused");
  });

  test("has a battery, a thermometer, a button, a clock, a timer and a BME280", () => {
    const program = `var presses=0;setWatch(function(){presses++},BTN,{edge:"rising",repeat:true,debounce:25});
      var edges=0;setWatch(function(){edges++},D30,{repeat:true,hispeed:true});I2C1.setup({scl:D1,sda:D2})`;
    const puck = running(program, { parts: [modelNamed("bme280", 0)] });
    puck.sense({ voltage: 2.6, temperature: -3.25 });
    for (const high of [true, false, true, false]) {
      puck.setPin(BUTTON, high);
      puck.setPin(30, high);
      puck.advance(100);
    }
    expect(puck.evaluate("[NRF.getBattery(),E.getTemperature(),presses,edges]")).toEqual([
      expect.closeTo(2.6),
      -3.25,
      2,
      4,
    ]);
    expect(puck.evaluate("(I2C1.writeTo(0x76,0xd0),I2C1.readFrom(0x76,1)[0])")).toBe(0x60);
    expect(puck.evaluate("(I2C1.writeTo(0x76,0x88),new Uint16Array(I2C1.readFrom(0x76,4).buffer)[1])")).toBe(26435);
    expect(() => puck.evaluate("I2C1.writeTo(0x44,0)")).toThrow("I2C Write Error");
    expect(puck.evaluate("(digitalPulse(D31,1,500),peek32(0x50000504)>>>31)")).toBe(1);
    const before = puck.evaluate("getTime()");
    // The 24-bit counter wraps after 512 s.
    puck.advance(600_000);
    expect(puck.evaluate("[getTime(),peek32(0x50000504)>>>31]")).toEqual([expect.closeTo(before + 600, 0), 0]);
  });

  test("passes a write in two connection events", async () => {
    const puck = running(`NRF.on("connect",function(){print("x".repeat(400))})`);
    const connection = puck.connect({ interval: 200 });
    connection.write(Buffer.alloc(80, " "));
    await puck.settle(connection.writePacket(Buffer.from(" ")));
    expect(gaps(puck.reports("written"))).toEqual(Array(4).fill(expect.closeTo(400, 1)));
    // The board waits for room to print all this time, and the wait is counted.
    expect(puck.counts().instructions).toBeGreaterThan((1.5 * 64e6) / 1.5);
  });

  test("carries the console on a wire, at the line's speed", () => {
    const puck = realPuck();
    const line = puck.wire();
    puck.advance(1000);
    expect(puck.evaluate("E.getConsole()", line)).toBe("Serial1");
    const sent = puck.reports("serial").length;
    puck.evaluate(`"x".repeat(96)`, line);
    const bytes = puck
      .reports("serial")
      .slice(sent)
      .filter(({ data }) => data === "78");
    expect(bytes[95].time - bytes[0].time).toBeCloseTo(100, -1);
  });

  test("lets the watchdog reset a program that hangs", () => {
    const puck = running("E.enableWatchdog(0.2);setTimeout(function(){for(;;);},2000)");
    puck.until(() => puck.reports("halt").length);
    expect(puck.reports("halt")).toMatchObject([{ cause: "watchdog", time: expect.closeTo(2350, -2.5) }]);
    puck.advance(500);
    expect(puck.evaluate("1+1")).toBe(2);
  });

  test("tears the flash word in which the power fails", () => {
    const puck = running(`setTimeout(function(){require("Storage").write("zeros",new Uint8Array(16))},1000)`);
    // The header is 8 words.
    puck.tearFlash(8 + 2);
    puck.until(() => !puck.powered());
    const zeros = puck.files().zeros.toString("hex");
    expect(zeros).toMatch(/^0{16}(?!0{8}|f{8}).{8}f{8}$/);
  });

  test("finds the stack's deepest point", () => {
    const puck = running("function down(n){return n&&down(n-1)+1}");
    const [shallow, deep] = [6, 12].map((depth) => (puck.evaluate(`down(${depth})`), puck.stack()));
    expect(deep.used).toBeGreaterThan(shallow.used + 6 * 100);
    puck.connect().write(Buffer.from("down(1000)\n"));
    puck.advance(500);
    expect(puck.stack().free).toBeLessThan(1024);
  });
});
