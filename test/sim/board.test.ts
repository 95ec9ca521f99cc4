// Pins, batteries, built-in sensors and the rest of the library.
import { describe, expect, test } from "vitest";
import { resultIn, runScript } from "../../sim/engines.js";
import { booted, valueOn } from "./support.js";
import { testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

describe("watches", () => {
  test("follow their pin and edge, and fire once unless they repeat", () => {
    const board = booted(
      "PUCKJS",
      `setWatch(function(){print("once")},BTN);
       setWatch(function(e){print("held",Math.round((e.time-e.lastTime)*1000),e.state,e.pin)},BTN,{edge:"falling",repeat:true});
       setWatch("print('D2',D2.read())",D2,true);`,
    );
    board.setPin("D2", 0);
    for (const time of [200, 300]) {
      board.setPin("BTN", 1);
      board.clock.advance(time);
      board.setPin("BTN1", 0);
    }
    board.setPin(2, 1);
    board.setPin(2, 0);
    expect(board.log).toEqual(["once", "held 200 false D0", "held 300 false D0", "D2 true", "D2 false"]);
  });

  test("pressButton reaches at once each watch that no test drives, whatever its edge", () => {
    const watch = (pin, edge) => `setWatch(function(){print("${pin}")},${pin},{edge:"${edge}",repeat:true});`;
    const board = booted("PUCKJS", watch("BTN", "rising") + watch("D1", "falling") + watch("D2", "both"));
    board.setPin("D2", 0);
    board.pressButton();
    board.pressButton();
    expect([board.log, board.evaluate("BTN.read()")]).toEqual([["BTN", "D1", "BTN", "D1"], true]);
    board.clock.advance(100);
    expect(board.evaluate("BTN.read()")).toBe(false);
  });

  test("on Kaluma, a pulled-up button falls, and a watch that throws ends", () => {
    const code = "pinMode(15,INPUT_PULLUP);setWatch((pin)=>{print(pin,digitalRead(pin));throw 'ends'},15,FALLING)";
    const board = booted("KALUMA_PICO", code);
    board.pressButton();
    board.pressButton();
    expect(board.log).toEqual(["15 0", "Uncaught ends"]);
  });
});

test("pins read what drives them, and outputs can be seen", () => {
  const board = booted("PUCKJS", 'pinMode(D1,"input_pullup");digitalWrite([LED1,LED2],2);digitalPulse(LED3,1,[5,5,5])');
  board.setPin("D28", 0.25);
  expect(valueOn(board, "[digitalRead(D1),analogRead(D28),analogRead(D29),LED1.read(),D5===LED]")).toEqual([
    1,
    0.25,
    0.5,
    true,
    true,
  ]);
  const blue = [0, 5, 5, 5].map((time) => (board.clock.advance(time), board.getPin("LED3")));
  expect([board.getPin("LED1"), board.getPin("LED2"), blue]).toEqual([1, 0, [1, 0, 1, 0]]);
  expect([board.evaluate("analogRead(D1)"), board.log[0]]).toEqual([
    NaN,
    expect.stringContaining("not an analog input"),
  ]);
  expect(() => board.setPin("D99", 1)).toThrow("Puck.js has no pin D99");
  expect(() => board.setPin("D1", 3.3)).toThrow("from 0 to 1");
});

test.each([
  ["PUCKJS", 2.51, "[E.getBattery(),NRF.getBattery()]", [51, 2.51]],
  ["PIXLJS", 3, "[E.getBattery(),E.getAnalogVRef()]", [100, 3]],
  ["RUUVITAG", 2.4, "NRF.getBattery()", 2.4],
  ["BANGLEJS2", 4.2, "[E.getBattery(),NRF.getBattery(),+analogRead(D3).toFixed(4)]", [100, 3.3, 0.3144]],
  ["BANGLEJS2", 3.7, "E.getBattery()", 10],
  ["BANGLEJS", 3.74, "[E.getBattery(),NRF.getBattery()]", [51, 3.3]],
  ["JOLTJS", 4.1, "[NRF.getBattery(),E.getVDDH()]", [3.3, 4.1]],
  ["MICROBIT2", 2.5, "NRF.getBattery()", 2.5],
  ["KALUMA_PICO", 4.95, "+analogRead(29).toFixed(4)", 0.5],
])("%s at %d V gives %s as Espruino or Kaluma would", (name, voltage, expression, expected) => {
  const board = booted(name);
  board.sensors.voltage = voltage;
  expect(valueOn(board, expression)).toEqual(expected);
});

test("a Puck's and a Bangle's sensors give events while they are on", () => {
  const puck = booted("PUCKJS", 'Puck.on("accel",function(a){print(a.acc.z);Puck.accelOff()});Puck.accelOn(26)');
  puck.clock.advance(1000);
  expect(puck.log).toEqual(["-8192"]);
  const bangle = booted(
    "BANGLEJS2",
    `Bangle.on("HRM",function(h){print(h.bpm);Bangle.setHRMPower(0,"a")});Bangle.setHRMPower(1,"a");
     Bangle.on("step",print);Bangle.getPressure().then(function(air){print(air.pressure,air.altitude)})`,
  );
  bangle.sensors.steps = 12;
  bangle.clock.advance(5000);
  expect(bangle.log).toEqual(["1013.25 0", "70", "12"]);
});

test("globals add to the board's own objects, and stay live", () => {
  const E = { getTemperature: () => 1 };
  const board = booted("PUCKJS", "", { globals: { E, process: { env: { VERSION: "2v17" } }, analogRead: () => 7 } });
  E.getTemperature = () => 2;
  const expression = "[E.getTemperature(),E.clip(5,0,3),process.env.VERSION,process.env.BOARD,analogRead(D2)]";
  expect(valueOn(board, expression)).toEqual([2, 3, "2v17", "PUCKJS", 7]);
});

test("time starts at power-on, passes in a loop that waits for it, and chance follows the seed", () => {
  const code =
    "var t=getTime();while(getTime()<t+0.02);print(t,Date.now()<30,new Date().getFullYear()<1971,Math.random())";
  const board = booted("PUCKJS", code);
  expect([board.log[0], booted("PUCKJS", code).log]).toEqual([expect.stringMatching(/^0 true true 0\./), board.log]);
  board.clock.advance(5000);
  board.powerOff();
  board.powerOn();
  expect(board.log[1]).toMatch(/^0 true/);
});

test("a watchdog that is not kicked restarts the board", () => {
  const board = booted("PUCKJS", 'print("boot");E.enableWatchdog(2,false);setTimeout(E.kickWatchdog,1000)');
  board.clock.advance(2999);
  expect(board.log).toEqual(["boot"]);
  board.clock.advance(1);
  expect(board.log).toEqual(["boot", expect.stringContaining("watchdog"), "boot"]);
});

testWith(real("espruino"))("computing and Storage calls give what the real interpreter gives", async () => {
  const script = `var S=require("Storage"),out=[];function see(){out.push([].slice.call(arguments))}
    see(E.clip(120,0,100),E.clip(-1,0,1),E.sum([1,2.5]),E.sum("ab"),E.variance([1,2,6],3),E.convolve([1,2,3],[4,5],1));
    see(E.CRC32("123456789"),E.reverseByte(0x31),E.toString(65,[66,"C"],{data:68,count:2}),E.toUint8Array("a",[1,[2]]).join());
    see(E.lookupNoCase({Ab:1},"aB"),E.lookupNoCase({Ab:1},"aB",true),Math.wrap(-1,5),Math.clip(9,0,4),btoa([1,2]));
    see(new Uint8Array(require("crypto").SHA256("abc")).join(),D3|0,""+D3);
    S.writeJSON("a.json",{x:[1]});S.write("b.json",{y:2});S.write("c","{");
    see(S.readJSON("a.json"),S.readJSON("b.json"),S.readJSON("c",true),S.readJSON("none"),S.list(/json$/).sort());
    var f=S.open("log","w");f.write("one\\n");S.open("log","a").write("two\\nend");f=S.open("log","r");
    see(f.getLength(),f.readLine(),f.read(2),f.readLine(),f.readLine(),f.readLine());
    E.setTimeZone(-5.5);var day=new Date(0);see(day.getDate(),day.getHours(),day.getMinutes(),day.getTimezoneOffset());
    Modules.addCached("m","exports.v=4");see(require("m").v);
    try{clearWatch(99)}catch(e){see(e instanceof Error,e.message)}
    function Thing(){}var thing=new Thing();thing.on("x",function(a){see("heard",a)});thing.emit("x",1);see("emitted");
    LoopbackB.on("data",function(d){see(d)});setTimeout(function(){LoopbackA.print(1)},20);
    setTimeout(function(){print("RESULT "+JSON.stringify(out))},200);`;
  const board = booted("LINUX", script);
  board.clock.advance(200);
  expect(resultIn(board.log.join("\n"))).toEqual(resultIn(await runScript("espruino", script)));
});
