// The models on the buses. Expected values are the datasheets'.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bme280Registers } from "../../sim/parts/bme280.js";
import { oneWireCrc, sensirionCrc } from "../../sim/parts/crc.js";
import { checkout, upstream } from "../support/upstream.js";
import { booted, valueOn } from "./support.js";
import { describeWith } from "../support/needs.js";

const SETUP = "I2C1.setup({scl:D30,sda:D31});function read(a,n){return [].slice.call(I2C1.readFrom(a,n))}";
const puck = (attach, code = "", options = {}) => booted("PUCKJS", SETUP + code, { attach, ...options });

test("the CRCs give their makers' examples", () => {
  expect(sensirionCrc([0xbe, 0xef])).toBe(0x92);
  // Maxim's application note 27.
  expect(oneWireCrc([0x02, 0x1c, 0xb8, 0x01, 0, 0, 0])).toBe(0xa2);
});

describe("I2C", () => {
  test.each([
    ["PUCKJS", "InternalError: I2C Write Error 33281"],
    ["PICO_R1_3", "InternalError: Timeout on I2C Write Transmit Mode 2"],
    ["RP2040_PICO", "Error: jshI2CWrite: I2C I/O error"],
    ["ESP32", "Error: jshI2CWrite: slave doesn't ACK the transfer"],
  ])("a wrong address on %s throws as its driver does", (name, error) => {
    const { log } = booted(name, "I2C1.setup({scl:1,sda:2});I2C1.writeTo(0x77,0xd0)", { attach: ["bme280"] });
    expect(log).toEqual(["simulator: nothing is attached at I2C address 0x77", `Uncaught ${error}`]);
  });

  test("software I2C ignores a NACK, and a port with no pins reaches nothing", () => {
    const board = booted("PUCKJS", "var soft=new I2C();soft.setup({scl:D1,sda:D2})", { attach: ["bme280@0x77"] });
    expect(valueOn(board, "[soft.readReg(0x77,0xd0,1)[0],soft.readReg(0x76,0xd0,1)[0]]")).toEqual([0x60, 0xff]);
    expect(board.evaluate("I2C1.readReg(0x77,0xd0,1)[0]")).toBe(0xff);
    expect(board.log.at(-1)).toMatch(/before its setup/);
  });

  test("a model of one's own is made at each power-on, and can drive a pin", () => {
    const written = [];
    function lm75({ sensors, after, setPin }) {
      after(50, () => setPin("D2", 1));
      return {
        i2c: { address: 0x48, write: (bytes) => void written.push([...bytes]), read: () => [sensors.temperature] },
      };
    }
    const board = puck(
      [lm75],
      `I2C1.writeTo(0x48,1,"a",[2,{data:3,count:2}]);setWatch(function(){print(read(0x48,2))},D2)`,
    );
    board.clock.advance(50);
    expect([written, board.log]).toEqual([[[1, 97, 2, 3, 3]], ["[21,255]"]]);
  });

  test.each([
    [["bme280", "bme280@0x76"], "two parts are at I2C address 0x76"],
    [["bme280@0x12"], "0x76 or 0x77"],
    [["bmp180"], "there are bme280, sht3x and ds18b20"],
    [["ds18b20@B3"], "Puck.js has no pin B3"],
    [[() => undefined], "must give an object"],
    [[() => ({ i2c: { address: 0xec } })], "from 0 to 0x7f"],
  ])("%j is refused", (attach, cause) => expect(() => puck(attach)).toThrow(cause));
});

describe("BME280", () => {
  test("gives the raw readings of Bosch's worked example", () => {
    const data = Buffer.from(bme280Registers({ temperature: 128422.287 / 5120, pressure: 1006.5327, humidity: 0 }));
    expect([data.readUIntBE(0xfa, 3) >> 4, data.readUIntBE(0xf7, 3) >> 4]).toEqual([519888, 415148]);
    expect([data.readUInt16LE(0x88), data.readInt16LE(0x8c), data.readInt16LE(0x9e)]).toEqual([27504, -1000, 6000]);
  });

  test("a forced measurement takes its time, and returns to sleep", () => {
    const board = puck(["bme280"], "function at(r,n){I2C1.writeTo(0x76,r);return read(0x76,n)}");
    const RESET = [0x80, 0, 0, 0x80, 0, 0, 0x80, 0];
    // 16 samples of temperature alone: up to 38.05 ms.
    board.evaluate("I2C1.writeTo(0x76,0xf4,0xa1)");
    board.clock.advance(25);
    expect(valueOn(board, "[at(0xf3,2),at(0xf7,8)]")).toEqual([[8, 0xa1], RESET]);
    board.clock.advance(10);
    const [state, data] = valueOn(board, "[at(0xf3,2),at(0xf7,8)]");
    expect([state, data.slice(0, 3), data.slice(6)]).toEqual([[0, 0xa0], RESET.slice(0, 3), RESET.slice(6)]);
    expect(data.slice(3, 6)).not.toEqual(RESET.slice(3, 6));
    board.evaluate("I2C1.writeTo(0x76,0xe0,0xb6)");
    expect(valueOn(board, "at(0xf7,8)")).toEqual(RESET);
  });

  test("a loop that polls its status ends", () => {
    const wait = "I2C1.writeTo(0x76,0xf4,0xb5);while(I2C1.readReg(0x76,0xf3,1)[0]&8);print('done')";
    expect(puck(["bme280"], wait).log).toEqual(["done"]);
  });

  test("answers Kaluma on I2C and on SPI", () => {
    const board = booted("KALUMA_PICO", "pinMode(17,OUTPUT);digitalWrite(17,HIGH)", {
      attach: ["bme280", "bme280@GP17"],
    });
    expect(board.evaluate("board.i2c(0).memRead(1,0x76,0xd0)[0]")).toBe(0x60);
    expect(() => board.evaluate("board.i2c(0).read(1,0x77)")).toThrow("Device Read Error");
    const id = "var spi=board.spi(0);spi.send(new Uint8Array([0xd0]));spi.recv(1)[0]";
    expect([board.evaluate(id), board.evaluate(`digitalWrite(17,LOW);${id}`)]).toEqual([0xff, 0x60]);
  });
});

describe("SHT3x", () => {
  const command = (board, word) => board.evaluate(`I2C1.writeTo(0x44,${word >> 8},${word & 255})`);

  test("refuses a read until it has measured, then gives one answer with its CRCs", () => {
    const board = puck(["sht3x"]);
    Object.assign(board.sensors, { temperature: -45 + (175 * 0xbeef) / 65535, humidity: (100 * 0xbeef) / 65535 });
    command(board, 0x2400);
    board.clock.advance(10);
    expect(() => board.evaluate("read(0x44,6)")).toThrow("I2C Read Error");
    board.clock.advance(5);
    expect(valueOn(board, "read(0x44,6)")).toEqual([0xbe, 0xef, 0x92, 0xbe, 0xef, 0x92]);
    expect(() => board.evaluate("read(0x44,6)")).toThrow("I2C Read Error");
    expect(board.log).toEqual([]);
  });

  test("stretches the clock if asked, and serves Kaluma after a delay", () => {
    const board = puck(["sht3x"]);
    board.sensors.temperature = 130;
    command(board, 0x2c06);
    expect(valueOn(board, "read(0x44,2)")).toEqual([0xff, 0xff]);
    const code =
      "var bus=board.i2c(0);bus.write(new Uint8Array([0x24,0]),0x45);delay(15);print(bus.read(6,0x45).length)";
    expect(booted("KALUMA_PICO", code, { attach: ["sht3x@0x45"] }).log).toEqual(["6"]);
  });

  test("in periodic mode each measurement is fetched once, and the status tells of the heater and a bad command", () => {
    const board = puck(["sht3x"]);
    const fetch = () => board.evaluate("I2C1.writeTo(0x44,0xe0,0);try{read(0x44,6).length}catch(nack){0}");
    const status = () => (command(board, 0xf32d), valueOn(board, "read(0x44,2)"));
    command(board, 0x2130);
    const lengths = [20, 500, 500].map((wait) => (board.clock.advance(wait), fetch()));
    expect(lengths).toEqual([6, 0, 6]);
    expect(status()).toEqual([0x80, 0x10]);
    for (const word of [0x3093, 0x3041, 0x306d]) command(board, word);
    expect(() => command(board, 0x1234)).toThrow("I2C Write Error");
    expect(status()).toEqual([0x20, 0x02]);
  });
});

describe("DS18B20", () => {
  const CODE = `var bus=new OneWire(D2);function ask(){bus.skip();bus.write([].slice.call(arguments))}
    function pad(){ask(0xbe);return [].slice.call(bus.read(9))}`;

  test.each([
    [125, 0x07d0],
    [25.0625, 0x0191],
    [0.5, 0x0008],
    [-10.125, 0xff5e],
    [-55, 0xfc90],
  ])("%d °C reads as in its table, after 750 ms of 85 °C", (temperature, word) => {
    const board = puck(["ds18b20"], CODE);
    board.sensors.temperature = temperature;
    board.evaluate("ask(0x44)");
    board.clock.advance(730);
    expect(valueOn(board, "[bus.read(),pad()]")).toEqual([0, [0x50, 0x05, 0x4b, 0x46, 0x7f, 0xff, 0x0c, 0x10, 0x1c]]);
    board.clock.advance(20);
    const scratchpad = valueOn(board, "pad()");
    expect([scratchpad[0] + 256 * scratchpad[1], oneWireCrc(scratchpad)]).toEqual([word, 0]);
  });

  test("9 bits take 94 ms, and only a copy to EEPROM outlasts the power", () => {
    const board = puck(["ds18b20"], CODE);
    board.sensors.temperature = 25.4375;
    board.evaluate("ask(0x4e,30,10,0x1f);ask(0x48);ask(0x4e,31,11,0x1f);ask(0x44)");
    board.clock.advance(94);
    expect(valueOn(board, "pad().slice(0,5)")).toEqual([0x90, 0x01, 31, 11, 0x1f]);
    board.powerOff();
    board.powerOn();
    expect(valueOn(board, "pad().slice(0,5)")).toEqual([0x50, 0x05, 30, 10, 0x1f]);
  });

  test("several share a bus, each with a ROM of its own", () => {
    const board = puck(["ds18b20", "ds18b20@D2", "ds18b20@D1"], CODE);
    const roms = valueOn(board, "bus.search()");
    expect([new Set(roms).size, ...roms.map((rom) => oneWireCrc(Buffer.from(rom, "hex")))]).toEqual([2, 0, 0]);
    board.evaluate(`bus.select("${roms[1]}");bus.write(0x44)`);
    board.clock.advance(750);
    expect(valueOn(board, "bus.search(0xec)")).toEqual([roms[1]]);
    expect(valueOn(puck([], CODE), "[bus.reset(),bus.search(),bus.read()]")).toEqual([false, [], 0xff]);
  });
});

describeWith(checkout("EspruinoDocs"))("with Espruino's own drivers, unchanged", () => {
  const driver = (name) => ({
    files: { [name]: readFileSync(join(upstream("EspruinoDocs"), "devices", `${name}.js`)) },
  });

  test.each([
    ["I2C", "connect(I2C1)"],
    ["SPI", "connectSPI((SPI1.setup({sck:D1,miso:D2,mosi:D28}),SPI1),D29)"],
  ])("BME280 on %s reads the air, over its whole range", (_, connect) => {
    const board = puck(["bme280"], `var bme=require("BME280").${connect}`, driver("BME280"));
    expect(board.evaluate("bme.getData().temp")).toBeCloseTo(21.5, 1);
    const within = (min, max) => fc.double({ min, max, noNaN: true });
    const air = fc.record({ temperature: within(-40, 85), pressure: within(300, 1100), humidity: within(0, 100) });
    fc.assert(
      fc.property(air, ({ temperature, pressure, humidity }) => {
        Object.assign(board.sensors, { temperature, pressure, humidity });
        board.clock.advance(1100);
        const data = valueOn(board, "bme.getData()");
        expect(Math.abs(data.temp - temperature)).toBeLessThan(0.01);
        expect(Math.abs(data.pressure - pressure)).toBeLessThan(0.05);
        expect(Math.abs(data.humidity - humidity)).toBeLessThan(0.05);
      }),
    );
  });

  test("DS18B20 gives 85 until it has converted, and takes a resolution", () => {
    const code = `var probe=require("DS18B20").connect(new OneWire(D2));print(probe.getTemp());
      probe.getTemp(function(t){print(t);probe.setRes(9);probe.getTemp(print)})`;
    const board = puck(["ds18b20"], code, driver("DS18B20"));
    board.sensors.temperature = -10.125;
    board.clock.advance(1000);
    expect(board.log).toEqual(["85", "21.5", "-10.5"]);
  });
});
