// Every driver in EspruinoDocs, in real Espruino: the original file against our bundle, call for call.
import { parse } from "acorn";
import { full } from "acorn-walk";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { runScript } from "../../../../sim/engines.js";
import { addDrivers } from "../../../../host/toolchain/bundler/drivers/add.js";
import { driverSource } from "../../../../host/toolchain/bundler/drivers/source.js";
import { buildFirmware } from "../../../../host/index.js";
import { checkout, upstream } from "../../../support/upstream.js";
import { project } from "./support.js";
import { describeWith } from "../../../support/needs.js";
import { real } from "../../../support/engines.js";

const docs = upstream("EspruinoDocs");
const names = docs ? readdirSync(join(docs, "devices")).flatMap((file) => /^(.*)\.js$/.exec(file)?.[1] ?? []) : [];
const EXERCISE = readFileSync(new URL("exercise.espruino.txt", import.meta.url), "utf8");

const KINDS = {
  callback: /callback|^cb|handler|^fn|func|^read$|^write$|^on(?!e)/i,
  bus: /i2c|spi|serial|us?art|^ser$|^ow$|wire|bus$|port/i,
  pins: /pins|anodes|cathodes|rows|columns/i,
  pin: /pin|^_?(n?cs|csn|ce|dc|rst|reset|irq|sck|scl|sda|m?clk|xclr|mosi|miso|din|en|rs|trig|echo|bs1?|busy)$/i,
  size: /width|height/i,
  options: /^(opt|conf|settings|param)/i,
  data: /data|buf|arr|bytes|payload/i,
  text: /str|te?xt|msg|message|name|cmd|line|key|apn|host|topic/i,
};
const kindOf = (name) => Object.keys(KINDS).find((kind) => KINDS[kind].test(name)) ?? "number";

/** What the exercise needs to know of a driver to give it likely arguments and answers. */
function hintsFor(source) {
  const parameters = Object.create(null);
  const aliases = [];
  const [numbers, options] = [new Set(), {}];
  full(parse(source, { ecmaVersion: "latest" }), (node) => {
    const value = node.right ?? node.init ?? node.value ?? node;
    const target = node.left?.property ?? node.left ?? node.key ?? node.id;
    const name = target?.name === "exports" || target?.name === "constructor" ? "Exported" : target?.name;
    if (name && value.params) parameters[name] = value.params.map((parameter) => kindOf(parameter.name));
    if (node.left?.object?.name === "exports" && value.params) parameters[`exports.${name}`] = parameters[name];
    if (name && value.type === "Identifier") aliases.push([name, value.name]);
    if (node.type === "Literal" && Number.isInteger(node.value) && node.value < 65536) numbers.add(node.value);
    if (/^(opt|conf|pins)/.test(node.object?.name) && !node.computed)
      options[node.property.name] = kindOf(node.property.name);
  });
  for (const [name, other] of aliases) parameters[name] ??= parameters[other];
  const bytes = [...numbers].flatMap((n) =>
    n < 256
      ? [[n]]
      : [
          [n >> 8, n & 255],
          [n & 255, n >> 8],
        ],
  );
  const hints = { PARAMETERS: parameters, OPTIONS: options, BYTES: bytes };
  return `Object.assign(global, ${JSON.stringify(hints)});`;
}

async function trace(folder, script) {
  const output = await runScript("espruino", script, { folder });
  return readFileSync(join(folder, "trace"), "latin1")
    .split("\n")
    .concat(output.match(/Uncaught \w*/g) ?? []);
}

async function traces(name, change = (code) => code) {
  const [folder, original] = [project({ "app.js": `global.driver = () => require("${name}");` }), project({})];
  // On Linux, require() reads from here as a board does from Storage, only sooner.
  await addDrivers([name], driverSource(docs), join(original, "node_modules"));
  const [{ bytes }] = await addDrivers([name], driverSource(docs), join(folder, "modules"));
  const { code } = await buildFirmware({ board: "LINUX", openConsole: true, app: join(folder, "app.js") });
  const start = `${hintsFor(bytes.toString())}\n${EXERCISE}\n`;
  return Promise.all([
    trace(original, `${start}exercise(() => require("${name}"));`),
    trace(folder, `${start}${change(code)}exercise(driver);`),
  ]);
}

describeWith(checkout("EspruinoDocs"), real("espruino"))("Espruino's drivers", () => {
  const counts = { drivers: 0, "with bus traffic": 0, methods: 0, "bus calls": 0 };
  afterAll(() => console.log(counts));

  test.for(names)("%s", async (name) => {
    const [original, bundled] = await traces(name);
    expect(bundled).toContainEqual(expect.stringMatching(/^end /));
    // These have default parameters, which the build rewrites, and which Espruino cannot parse.
    if (["UG96", "wiolte"].includes(name)) return expect(original).toEqual([expect.stringMatching(/^throws require/)]);
    expect(bundled).toEqual(original);
    const calls = original.filter((line) => line.startsWith("bus ")).length;
    counts.drivers++;
    counts["with bus traffic"] += calls ? 1 : 0;
    counts.methods += new Set(original.filter((line) => line.startsWith("method "))).size;
    counts["bus calls"] += calls;
  });

  test("one wrong constant in a bundle would show", async () => {
    const [original, bundled] = await traces("BME280", (code) => code.replace("5120", "5121"));
    expect(bundled).not.toEqual(original);
  });
});
