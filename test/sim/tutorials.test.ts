// Apps with the habits that Espruino's tutorials teach, built and run as a new user would.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { createSession } from "../../host/lab/session.js";
import { createReceiver } from "../../host/index.js";
import { build } from "../host/toolchain/bundler/support.js";
import { checkout, upstream } from "../support/upstream.js";
import { firstOrAll, testWith } from "../support/needs.js";

const near = (value) => expect.closeTo(value, 1);

/** Each gives `first` as its first reading. */
const HABITS = {
  "a battery level, clipped, with the radio turned up": {
    code: `NRF.setTxPower(4);
      startBeacon({ read: () => [bthome.battery(E.clip(Puck.getBatteryPercentage() + 20, 0, 100))] });`,
    first: [100],
  },
  "a button that tells a long press from a short one, and blinks": {
    code: `var beacon = startBeacon({});
      setWatch(function (e) {
        digitalPulse(LED2, 1, 50);
        beacon.send([bthome.count(e.time - e.lastTime > 0.5 ? 2 : 1)]);
      }, BTN, { edge: "falling", repeat: true, debounce: 20 });`,
    first: [1],
  },
  "a door sensor from the magnetometer": {
    code: `const beacon = startBeacon({});
      const zero = Puck.mag();
      Puck.on("mag", (field) => beacon.send([bthome.count(Math.abs(field.z - zero.z) > 500 ? 1 : 0)]));
      Puck.magOn();`,
    first: [0],
  },
  "a tilt from the accelerometer, started in onInit": {
    code: `var beacon = startBeacon({});
      function onInit() { setInterval("report()", 5000); }
      function report() { beacon.send([bthome.temperature(Puck.accel().acc.z / 8192)]); }`,
    first: [-1],
  },
  "an average of light readings, kept in a typed array": {
    code: `var history = new Float32Array(8).fill(0);
      E.on("init", function () { for (var i = 0; i < history.length; i++) history[i] = Puck.light(); });
      var beacon = startBeacon({});
      setTimeout(function () { beacon.send([bthome.illuminance(100 * E.sum(history) / history.length)]); }, 100);`,
    first: [50],
  },
  "a probe that is powered from a pin, with a wait in a loop": {
    board: "MDBT42Q",
    code: `startBeacon({ read: function () {
        D14.set();
        for (var until = getTime() + 0.01; getTime() < until; );
        var volts = analogRead(D28) * E.getAnalogVRef();
        D14.reset();
        return [bthome.voltage(volts)];
      } });`,
    first: [1.475],
  },
  "a pulse counter on a pulled-up pin, with its total in Storage": {
    board: "RUUVITAG",
    code: `var store = require("Storage"), saved = store.readJSON("meter.json", true) || { pulses: 41 };
      var beacon = startBeacon({});
      pinMode(D30, "input_pullup");
      setWatch(function () {
        store.writeJSON("meter.json", { pulses: ++saved.pulses });
        beacon.send([bthome.count(store.readJSON("meter.json").pulses)]);
      }, D30, { edge: -1, repeat: true });`,
    first: [42],
  },
  "a log file and a screen": {
    board: "PIXLJS",
    code: `var file = require("Storage").open("log.csv", "a");
      startBeacon({ read: function () {
        var t = E.getTemperature();
        file.write([Math.round(getTime()), t].join(",") + "\\n");
        g.clear().setFontAlign(0, 0).drawString(t.toFixed(1), g.getWidth() / 2, 30).flip();
        return [bthome.temperature(t)];
      } });`,
    first: [near(21.5)],
  },
  "a watch's barometer and steps, by its hardware version": {
    board: "BANGLEJS2",
    code: `startBeacon({ read: () => process.env.HWVERSION != 2 ? [] :
        Bangle.getPressure().then((air) => [bthome.pressure(air.pressure), bthome.count(Bangle.getStepCount())]) });`,
    first: [1013.25, 0],
  },
  "a watch's heart rate, switched on for one reading": {
    board: "BANGLEJS",
    code: `const beacon = startBeacon({});
      Bangle.on("HRM", (pulse) => {
        if (pulse.confidence < 80) return;
        Bangle.setHRMPower(0, "beacon");
        beacon.send([bthome.battery(E.getBattery()), bthome.count(pulse.bpm)]);
      });
      Bangle.setHRMPower(1, "beacon");`,
    first: [80, 70],
  },
  "an SHT3x on software I2C, by hand": {
    attach: ["sht3x"],
    code: `var bus = new I2C();
      bus.setup({ scl: D1, sda: D2 });
      startBeacon({ read: () => new Promise((resolve) => {
        bus.writeTo(0x44, [0x24, 0]);
        setTimeout(() => resolve([bthome.humidity(new DataView(bus.readFrom(0x44, 6).buffer).getUint16(3) / 655.35)]), 20);
      }) });`,
    first: [45],
  },
  "a BME280 with its driver": {
    attach: ["bme280"],
    driver: "BME280",
    code: `I2C1.setup({ scl: D30, sda: D31 });
      var bme = require("BME280").connect(I2C1);
      startBeacon({ read: function () {
        var data = bme.getData();
        return [bthome.temperature(data.temp), bthome.humidity(data.humidity), bthome.pressure(data.pressure)];
      } });`,
    first: [near(21.5), near(45), near(1013.25)],
  },
  "a DS18B20 with its driver": {
    attach: ["ds18b20"],
    driver: "DS18B20",
    code: `var probe = require("DS18B20").connect(new OneWire(D1)), beacon = startBeacon({});
      setInterval(function () { probe.getTemp(function (t) { beacon.send([bthome.temperature(t)]); }); }, 10000);`,
    first: [21.5],
  },
};

for (const [habit, { code, first, board = "PUCKJS", attach, driver }] of firstOrAll(Object.entries(HABITS), 2)) {
  testWith(driver && checkout("EspruinoDocs"))(habit, async () => {
    const files = { "app.js": `import { bthome, startBeacon } from "sensorseal/firmware";\n${code}` };
    if (driver) files[`modules/${driver}.js`] = readFileSync(join(upstream("EspruinoDocs"), "devices", `${driver}.js`));
    const firmware = await build(files, { board, openConsole: false, backend: "fast" });
    const session = createSession({ firmware, seed: 1, attach });
    const receiver = createReceiver(session);
    let readings;
    session.onAdvert((advert) => (readings ??= receiver.receive(advert).readings));
    session.board.sensors.temperature = 21.5;
    session.powerOn();
    for (let steps = 0; !readings && steps < 1000; steps++) session.clock.step();
    expect([session.board.log, readings?.map(({ value }) => value)]).toEqual([[], first]);
  });
}
