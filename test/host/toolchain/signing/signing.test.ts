import fc from "fast-check";
import { spawnSync } from "node:child_process";
import { ECDH, generateKeyPairSync } from "node:crypto";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { buildFirmware } from "../../../../host/index.js";
import {
  openSignedFirmware,
  readSignedFirmware,
  signFirmware,
} from "../../../../host/toolchain/signing/signed-file.js";
import { fingerprint, readPrivateKey, readPublicKey } from "../../../../host/toolchain/signing/signer-keys.js";
import { simulatedBench } from "../flash/benches.js";
import { storage } from "../flash/desk.js";
import { cli } from "../../../support/cli.js";
import { scratch } from "../../../support/scratch.js";
import { describeWith, OPENSSL, SLOW, testWith } from "../../../support/needs.js";

const fixture = (name) => fileURLToPath(new URL(`../../../fixtures/${name}`, import.meta.url));
const pem = (key) => key.export({ format: "pem", type: key.type === "public" ? "spki" : "pkcs8" });
const { privateKey, publicKey } = generateKeyPairSync("ed25519");

let firmware, signed;
beforeAll(async () => {
  firmware = await buildFirmware({ board: "PUCKJS", tables: "flash" });
  signed = signFirmware(firmware, privateKey);
});

describe("a signed file", () => {
  const open = (text, trusted = [publicKey]) => openSignedFirmware(text, "file", trusted);

  test("gives back the whole firmware, with either line ending", () => {
    expect(open(signed).firmware).toEqual(firmware);
    expect(open(signed.replaceAll("\n", "\r\n")).firmware).toEqual(firmware);
  });

  test("is refused after a change to any member", () => {
    const [line, signature] = signed.split("\n");
    for (const member of Object.keys(firmware)) {
      const statement = JSON.parse(line);
      delete statement.firmware[member];
      expect(() => open(`${JSON.stringify(statement)}\n${signature}\n`), member).toThrow("has been changed");
    }
  });

  test("is refused after a change to any character, or if cut short", () => {
    const place = fc.oneof(
      fc.nat(signed.length - 2),
      fc.nat(200),
      fc.nat(90).map((back) => signed.length - 2 - back),
    );
    fc.assert(
      fc.property(place, fc.integer({ min: 1, max: 127 }), (at, flip) => {
        const changed = signed.slice(0, at) + String.fromCharCode(signed.charCodeAt(at) ^ flip) + signed.slice(at + 1);
        for (const text of [changed, signed.slice(0, at)]) expect(() => open(text)).toThrow(/changed|format version/);
      }),
      { numRuns: 300 },
    );
  });

  test("is refused from another signer, who is named", () => {
    const other = generateKeyPairSync("ed25519");
    const theirs = signFirmware(firmware, other.privateKey);
    expect(() => open(theirs)).toThrow(`${fingerprint(other.publicKey)}, which is not a key that you trust`);
    expect(open(theirs, [publicKey, other.publicKey]).firmware).toEqual(firmware);
  });

  test.for(["ss.key", "ss.owner", "0000.ssc", "a000.ssc", ".boot0"])("cannot bring a file named %s", (name) => {
    const text = signFirmware({ ...firmware, files: { [name]: Uint8Array.of(1) } }, privateKey);
    expect(() => open(text)).toThrow("not firmware that sensorseal built");
  });

  test("of version 1 stays readable", () => {
    const trusted = [readPublicKey(fixture("signed-v1.pub.pem"))];
    expect(readSignedFirmware(fixture("signed-v1.signed"), trusted).firmware).toMatchObject({
      board: { name: "PUCKJS" },
      transport: "advert",
      backend: "portable",
      code: '!function(){print("signed")}();',
      files: { "ss.sbox": Uint8Array.of(0x63, 0x7c, 0x77, 0x7b) },
      needs: { bindKey: false, linkKeys: false },
    });
  });
});

describeWith(OPENSSL)("with the openssl command", () => {
  const RSA = "RSA -pkeyopt rsa_keygen_bits:2048";
  test.for([
    ["ed25519", "ED25519", ""],
    ["ecdsa-p256", "EC -pkeyopt ec_paramgen_curve:P-256", "-digest sha256"],
    ["rsa-pss", RSA, "-digest sha256 -pkeyopt rsa_padding_mode:pss"],
    ["rsa-pss", "RSA-PSS -pkeyopt rsa_keygen_bits:2048", "-digest sha256"],
    ["rsa-pkcs1", RSA, "-digest sha256"],
  ])("%s verifies both ways, with a protected %s key", async ([algorithm, kind, options]) => {
    const cwd = scratch({ pass: "pässe phrase\n" });
    const openssl = (words) => spawnSync("openssl", words.trim().split(/ +/), { cwd });
    openssl(`genpkey -algorithm ${kind} -aes-256-cbc -pass file:pass -out key.pem`);
    openssl(`pkey -in key.pem -passin file:pass -pubout -out public.pem`);
    const key = await readPrivateKey(join(cwd, "key.pem"), async () => "pässe phrase");
    const [line, signature] = signFirmware(firmware, key, algorithm).split("\n");
    writeFileSync(join(cwd, "ours"), Buffer.from(signature, "base64"));
    const verify = (message) => {
      writeFileSync(join(cwd, "message"), message);
      return openssl(`pkeyutl -verify -rawin -in message -pubin -inkey public.pem -sigfile ours ${options}`).status;
    };
    expect([verify(line), verify(line + "\n")]).toEqual([1, 0]);

    const theirs = openssl(`pkeyutl -sign -rawin -in message -inkey key.pem -passin file:pass ${options}`).stdout;
    const text = `${line}\n${theirs.toString("base64").replace(/.{64}/g, "$&\n")}\n`;
    expect(openSignedFirmware(text, "file", [readPublicKey(join(cwd, "public.pem"))]).firmware).toEqual(firmware);
  });
});

describe("keys", () => {
  test("a P-256 signer is the same as PEM, as a point and as a compressed point", () => {
    const pair = generateKeyPairSync("ec", { namedCurve: "P-256" });
    const point = pair.publicKey.export({ format: "der", type: "spki" }).subarray(-65);
    const short = ECDH.convertKey(point, "prime256v1", undefined, "hex", "compressed");
    const der = Buffer.from(`3039301306072a8648ce3d020106082a8648ce3d030107032200${short}`, "hex");
    const files = {
      whole: pem(pair.publicKey),
      compressed: `-----BEGIN PUBLIC KEY-----\n${der.toString("base64")}\n-----END PUBLIC KEY-----\n`,
      point: point.toString("hex"),
      short: Buffer.from(`\ufeff${short.toUpperCase().replace(/..(?!$)/g, "$&:")}\r\n`, "utf16le"),
    };
    const [folder, text] = [scratch(files), signFirmware(firmware, pair.privateKey)];
    for (const name of Object.keys(files)) {
      expect(openSignedFirmware(text, "file", [readPublicKey(join(folder, name))]).firmware.code).toBe(firmware.code);
    }
  });

  test.for([
    [/not secp384r1/, pem(generateKeyPairSync("ec", { namedCurve: "P-384" }).publicKey)],
    [/not 1024/, pem(generateKeyPairSync("rsa", { modulusLength: 1024 }).publicKey)],
    [/not x25519/, pem(generateKeyPairSync("x25519").publicKey)],
    [/is a private key/, pem(privateKey)],
    [/neither a PEM public key nor a point/, `02${"ff".repeat(32)}`],
  ])("one that is unfit is refused: %s", ([message, key]) => {
    expect(() => readPublicKey(join(scratch({ key }), "key"))).toThrow(message);
  });

  test("a key signs only in its own ways", () => {
    expect(() => signFirmware(firmware, privateKey, "rsa-pss")).toThrow("signs with ed25519, not rsa-pss");
  });
});

describe("the command line", () => {
  testWith(SLOW)("keys signer, build --sign, flash --trust", async () => {
    const cwd = scratch({ pass: "open sesame\r\n" });
    const run = (words, env) => cli(words.split(" "), { cwd, env });
    await run("keygen shed");
    await run("keys signer release.pem --type p256 --passphrase-file pass");
    const key = readFileSync(join(cwd, "release.pem"), "utf8");
    expect([key, statSync(join(cwd, "release.pem")).mode & 0o777]).toEqual([expect.stringMatching("ENCRYPTED"), 0o600]);
    expect((await run("keys signer release.pem")).stderr).toContain("exists");
    expect(readFileSync(join(cwd, "release.pem"), "utf8")).toBe(key);

    const build = "build --board puck --tables flash --sign release.pem";
    expect((await run(build)).stderr).toContain("a passphrase is needed");
    expect((await run(build, { SENSORSEAL_PASSPHRASE: "wrong" })).stderr).toContain("does not open release.pem");
    expect((await run(build, { SENSORSEAL_PASSPHRASE: "open sesame" })).code).toBe(0);

    const { port, board } = await simulatedBench();
    const { stderr } = await run(`flash shed build/advert.puckjs.signed --trust release.pub.pem --port ${port}`);
    expect(stderr).toMatch(/which you trust[^]*Flashed and verified/);
    expect(storage(board, 'read("ss.sbox")')).toMatch(/^\x63\x7c\x77\x7b[^]{508}$/);
  });

  test.for([
    ["--trust ours", /the ready firmware is not signed/],
    ["app.js --trust ours", /app.js is not signed/],
    ["changed --trust ours", /has been changed/],
    ["changed", /has been changed/],
    ["good --trust theirs", /not a key that you trust/],
    ["good --trust ours --board pixljs", /is for PUCKJS, not PIXLJS/],
    ["good --trust ours --open-console", /takes no build options/],
  ])("flash %s is refused before any board is asked", async ([words, message]) => {
    const cwd = scratch({
      "app.js": "print(1)",
      good: signed,
      changed: signed.replace("setConsole", "getConsole"),
      ours: pem(publicKey),
      theirs: pem(generateKeyPairSync("ed25519").publicKey),
    });
    const { code, stderr } = await cli(["flash", "shed", ...words.split(" "), "--port", join(cwd, "no-port")], { cwd });
    expect([code > 0, stderr]).toEqual([true, expect.stringMatching(message)]);
  });
});
