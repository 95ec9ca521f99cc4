import fc from "fast-check";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { addDrivers } from "../../../../host/toolchain/bundler/drivers/add.js";
import { driverFiles, isDriverName } from "../../../../host/toolchain/bundler/drivers/names.js";
import { driverSource } from "../../../../host/toolchain/bundler/drivers/source.js";
import { cli } from "../../../support/cli.js";
import { project } from "./support.js";

const SITE = {
  "Modem.js": 'exports.connect = function () { require("NetworkJS"); return require("AT"); }; // require("Comment")',
  "AT.min.js": 'require("Modem");try{require("Extra")}catch(e){}exports.at=1',
  "Good.js": "exports.version = 2;\n",
  "Needy.js": 'require("Gone");',
  "Page.js": "\n<!DOCTYPE html><title>Not found</title>",
  "Empty.js": "",
  "Text.js": "\nNot found",
  "Binary.js": Buffer.from([0x80, 0xff, 0xfe]),
  "Failing.js": (response) => response.writeHead(503).end("exports.a = 1"),
  "Huge.js": (response) => response.end(`//${"x".repeat(2 ** 20)}`),
  "Cut.js": (response) => response.writeHead(200, { "content-length": 99 }).write("a()", () => response.destroy()),
  "Stalled.js": (response) => response.write("a()"),
};

async function serve(files = SITE) {
  const server = createServer(({ url }, response) => {
    const file = files[url.replace("/modules/", "")];
    if (typeof file === "function") file(response);
    else response.writeHead(file === undefined ? 404 : 200).end(file ?? "<html>");
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/modules/`;
}

const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));

test("the command that a build suggests saves the driver and what it needs, and then the app builds", async () => {
  const cwd = project({ "my app/app.js": 'print(require("Modem").connect());' });
  const refused = await cli(["build", "my app/app.js"], { cwd });
  expect([refused.code, refused.stderr]).toEqual([
    1,
    expect.stringMatching(/my app\/app\.js:1: .*sensorseal add Modem --dir "my app"\n/),
  ]);
  const added = await cli(["add", "Modem", "--dir", "my app", "--from", await serve()], { cwd });
  expect([added.code, added.stderr]).toEqual([0, "my app/modules/Modem.js: added\nmy app/modules/AT.min.js: added\n"]);
  expect(filesIn(join(cwd, "my app/modules"))).toEqual({
    "Modem.js": SITE["Modem.js"],
    "AT.min.js": SITE["AT.min.js"],
  });
  expect((await cli(["build", "my app/app.js", "--in-storage", "A", "--in-storage", "B"], { cwd })).code).toBe(0);
});

test.for([
  ["Gone", /has no Gone\.js; names are case-sensitive/],
  ["Needy", /has no Gone\.js, which Needy\.js requires/],
  ["Page", /Page\.js is a web page/],
  ["Empty", /Empty\.js is empty/],
  ["Text", /Text\.js:2: this is not JavaScript/],
  ["Binary", /neither UTF-8/],
  ["Failing", /answered 503/],
  ["Huge", /over the limit of 1048576 bytes/],
  ["Cut", /cannot fetch .*Cut\.js/],
  ["../Good", /not a driver's name/],
  ["Storage", /part of Espruino's firmware/],
])("with %s, nothing is saved", async ([name, message]) => {
  const folder = join(project({}), "modules");
  await expect(addDrivers(["Good", name], driverSource(await serve()), folder)).rejects.toThrow(message);
  expect(existsSync(folder)).toBe(false);
});

test("a server that stalls is given up", async () =>
  expect(driverSource(await serve(), 0.05).read("Stalled.js")).rejects.toThrow(/took over 0.05 s/));

test("a chain of drivers has an end", () => {
  const endless = { title: "", read: async (file) => Buffer.from(`require("${file.replace(".js", "")}x")`) };
  return expect(addDrivers(["A"], endless, project({}))).rejects.toThrow(/more than 64/);
});

test("a failed write takes back the others", async () => {
  const folder = project({ "Modem.js/in the way": "" });
  await expect(addDrivers(["Good", "Modem"], driverSource(await serve()), folder)).rejects.toThrow(/Modem\.js/);
  expect(readdirSync(folder)).toEqual(["Modem.js"]);
});

test("an edited driver is replaced only when it is named, and forced", async () => {
  const source = driverSource(await serve());
  const mine = { "Good.js": "exports.version = 2;\r\n", "Modem.js": "exports.mine = 1;", "AT.js": "exports.mine = 2;" };
  const folder = project(mine);
  await expect(addDrivers(["Good", "Modem"], source, folder)).rejects.toThrow(/Modem\.js differs.*--force/);
  expect(filesIn(folder)).toEqual(mine);
  const outcomes = (await addDrivers(["Good", "Modem"], source, folder, true)).map(({ outcome }) => outcome);
  expect(outcomes).toEqual(["unchanged", "replaced", "kept"]);
  expect(filesIn(folder)).toEqual({ ...mine, "Modem.js": SITE["Modem.js"] });
});

test("a folder may be laid out like EspruinoDocs", async () => {
  const [from, folder] = [project({ "devices/A.js": 'require("B");', "modules/B.js": "b();" }), project({})];
  await addDrivers(["A.js"], driverSource(from), folder);
  expect(filesIn(folder)).toEqual({ "A.js": 'require("B");', "B.js": "b();" });
  expect(() => driverSource(join(from, "gone"))).toThrow(/neither a folder nor/);
  expect(() => driverSource("http://me:secret@127.0.0.1/")).toThrow(/^--from: a URL cannot hold a user or password$/);
});

test("no name that is taken leads out of the folder", () => {
  const names = fc.string({
    unit: fc.constantFrom("a", "1", ".", "..", "/", "\\", ":", "%2f", "\0", "\n", "-"),
    maxLength: 4,
  });
  fc.assert(
    fc.property(names.filter(isDriverName), (name) => {
      for (const file of driverFiles(name))
        expect([dirname(join("/m", file)), /[\\:%\0\n]/.test(file)]).toEqual(["/m", false]);
    }),
  );
});
