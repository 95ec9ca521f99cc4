// Arrays that are not Uint8Arrays: one-byte kinds give the right result, and wider ones an error.
import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import * as lib from "../../../src/aes/index.js";
import { blake2b } from "../../../src/blake2b/index.js";
import { blake2s, createBlake2s } from "../../../src/blake2s/index.js";
import { marc4, sameTag, ttmac } from "../../../src/legacy/index.js";
import { createReceiver, deriveKeys, provision } from "../../../host/index.js";
import { createShare, decodeReadings, joinShares } from "../../../src/transport/index.js";
import { withModule } from "../../support/modules.js";
import { counting, nobleCmac, nodeCs3, nodeGcm } from "./oracle.js";
import { bytes, hex, K, M, P } from "../../support/bytes.js";
import { KEYS } from "../../support/firmware.js";
import { linkRig } from "../../support/link.js";
import { nodeCcm, nodeMode, sealBthome } from "../../support/oracle.js";
import { describeWith } from "../../support/needs.js";
import { ENGINES, real } from "../../support/engines.js";

const NARROW = [Uint8Array, Int8Array, Uint8ClampedArray];
const WIDE = [Uint16Array, Int32Array, Float64Array];
const [key, iv, nonce, aad, data] = [24, 16, 12, 5, 32].map(counting);
const digest = createHash("blake2s256").update(data).digest("hex");

/** The same bytes as another kind of array, at an offset in its buffer. */
const as = (Kind, source) => new Kind(Uint8Array.of(1, 2, 3, ...source, 4).buffer, 3, source.length);

const MODES = [
  ["aes-ctr", "ctr", "ctr", nodeMode("ctr", key, iv, data)],
  ["aes-cbc", "cbcEncrypt", "cbcDecrypt", nodeMode("cbc", key, iv, data)],
  ["aes-cfb", "cfbEncrypt", "cfbDecrypt", nodeMode("cfb", key, iv, data)],
  ["aes-ofb", "ofb", "ofb", nodeMode("ofb", key, iv, data)],
  ["aes-cbc-cts", "cbcCtsEncrypt", "cbcCtsDecrypt", nodeCs3(key, iv, data)],
];
const SEALS = [
  ["aes-ccm", "ccmSeal", "ccmOpen", nodeCcm(key, nonce, data, 16, aad)],
  ["aes-gcm", "gcmSeal", "gcmOpen", nodeGcm(key, nonce, data, 16, aad)],
];

describe.for(NARROW)("%o", (Kind) => {
  const given = (source) => as(Kind, source);
  const cipher = lib.aes(given(key));

  test.for(NARROW)("encrypts and decrypts into %o", (Out) => {
    const out = () => as(Out, new Uint8Array(32));
    for (const [, encrypt, decrypt, expected] of MODES) {
      expect(hex(lib[encrypt](cipher, given(iv), given(data), out())), encrypt).toBe(expected);
      expect(hex(lib[decrypt](cipher, given(iv), given(bytes(expected)), out())), decrypt).toBe(hex(data));
    }
    const ecb = nodeMode("ecb", key, null, data);
    expect(hex(lib.ecbEncrypt(lib.fastAes(given(key)), given(data), out()))).toBe(ecb);
    expect(hex(lib.ecbDecrypt(cipher, given(bytes(ecb)), out()))).toBe(hex(data));
    expect(hex(lib.createCtr(cipher, given(iv)).update(given(data), out()))).toBe(MODES[0][3]);
  });

  test("is sealed, opened, padded, hashed and shared out", () => {
    for (const [, seal, open, expected] of SEALS) {
      expect(hex(lib[seal](cipher, given(nonce), given(data), 16, given(aad)))).toBe(expected);
      expect(hex(lib[open](cipher, given(nonce), given(bytes(expected)), 16, given(aad)))).toBe(hex(data));
    }
    expect(hex(lib.createCbcEncrypt(cipher, given(iv)).update(given(data)))).toBe(MODES[1][3]);
    expect(hex(lib.createCbcDecrypt(cipher, given(iv)).update(given(bytes(MODES[1][3]))))).toBe(hex(data));
    expect(hex(lib.cmac(cipher, given(data)))).toBe(nobleCmac(key, data));
    expect(hex(lib.pad(given(data)))).toBe(hex(data) + "10".repeat(16));
    expect(hex(lib.unpad(given(bytes(hex(data) + "10".repeat(16)))))).toBe(hex(data));
    expect(hex(blake2s(given(data)))).toBe(digest);
    const keyed = (wrap) => blake2s(data, { key: wrap(key), salt: wrap(aad), personalisation: wrap(aad) });
    expect(keyed(given)).toEqual(keyed((plain) => plain));
    const others = (wrap) => [
      blake2b(wrap(data), { key: wrap(key), salt: wrap(iv) }),
      ...[marc4, ttmac].map((call) => call(wrap(counting(20)), wrap(data))),
    ];
    expect(others(given)).toEqual(others((plain) => plain));
    const shares = [200, 7].map((index) => given(createShare(given(data), 2, index)));
    expect(hex(joinShares(shares, [200, 7]))).toBe(hex(data));
  });

  test("is received under its own counter, which leaves room for the next", () => {
    const receiver = createReceiver({ key: given(bytes(K)), address: M });
    const [packet, next] = [128, 129].map((counter) => sealBthome(P, counter));
    expect(receiver.receive(given(bytes(packet)))).toMatchObject({ status: "ok", counter: 128, raw: packet });
    expect(receiver.receive(next).status).toBe("ok");
    expect(decodeReadings(given(bytes("d2fc40" + P))).map(({ value }) => value)).toEqual([25.06, 50.55]);
  });

  test("crosses the link as a message, a key and a challenge", () => {
    let draws = 0;
    const keys = { ...KEYS, uplinkKey: given(KEYS.uplinkKey), downlinkKey: given(KEYS.downlinkKey) };
    const rig = linkRig({ keys, random: (length) => given(new Uint8Array(length).fill(200 + draws++)) });
    for (const end of [rig.board, rig.host]) end.send(given(data));
    rig.clock.advance(5000);
    expect([hex(rig.received[0].bytes), rig.commands]).toEqual([hex(data), [hex(data)]]);
  });
});

test.for(WIDE)("%o is refused in every place", (Wide) => {
  const cipher = lib.aes(key);
  const firmware = { board: {}, needs: { bindKey: true } };
  const calls = [
    ...MODES.flatMap(([, ...names]) => names.slice(0, 2).map((name) => [lib[name], cipher, iv, data, data.slice()])),
    ...SEALS.flatMap(([, seal, open, sealed]) => [
      [lib[seal], cipher, nonce, data, 16, aad],
      [lib[open], cipher, nonce, bytes(sealed), 16, aad],
    ]),
    ...[lib.aes, lib.fastAes, lib.pad, lib.unpad, blake2s, blake2b, decodeReadings].map((call) => [call, data]),
    ...[marc4, ttmac, sameTag].map((call) => [call, counting(20), data]),
    ...[lib.ecbEncrypt, lib.ecbDecrypt].map((call) => [call, cipher, data, data.slice()]),
    ...[lib.createCtr, lib.createCbcEncrypt, lib.createCbcDecrypt].map((create) => [
      (start, piece) => create(cipher, start).update(piece),
      iv,
      data,
    ]),
    [lib.cmac, cipher, data],
    [(key, salt, personalisation) => createBlake2s({ key, salt, personalisation }), key, aad, aad],
    [createShare, data, 2, 0],
    [(share) => joinShares([share], [0]), data],
    [(key, packet) => createReceiver({ key }).receive(packet), iv, data],
    [(message) => linkRig().host.send(message), data],
    [(uplinkKey, downlinkKey) => linkRig().host.rekey({ ...KEYS, uplinkKey, downlinkKey }, () => undefined), iv, iv],
    [(bindKey) => provision(firmware, { ...KEYS, bindKey }), iv],
  ];
  for (const [call, ...values] of calls) {
    for (const at of values.keys()) {
      if (!(values[at] instanceof Uint8Array)) continue;
      expect(() => call(...values.with(at, Wide.from(values[at]))), `${call.name} ${at}`).toThrow(/^bytes/);
    }
  }
  expect(() => deriveKeys(Wide.from(iv))).toThrow("16 bytes");
});

test("signed tables are refused", () => {
  for (const expand of [lib.aes, lib.fastAes]) {
    expect(() => expand(key, { sbox: new Int8Array(lib.createTables().sbox) })).toThrow(/^bytes/);
  }
});

for (const engine of ENGINES) {
  describeWith(real(engine))(`in real ${engine}`, () => {
    // On Espruino an ArrayBuffer has a length and elements, and its own functions give their results as one.
    const kinds = ["Int8Array", "Uint8ClampedArray", ...(engine === "jerry" ? [] : ["ArrayBuffer"])];
    const run = (name, expression) =>
      withModule(
        engine,
        name,
        `function as(kind, source) { var b = new Uint8Array(source).buffer; return kind == ArrayBuffer ? b : new kind(b); }
        return [${kinds}].map(function (kind) {
          function given(source) { return as(kind, typeof source == "number" ? counting(source) : source); }
          function out() { return new Uint8ClampedArray(32); }
          var c = m.aes && m.aes(given(24)), made;
          return ${expression};
        });`,
      );

    test.for(MODES)("%s takes them", async ([name, encrypt, decrypt, expected]) => {
      const both = `[hex(made = m.${encrypt}(c, given(16), given(32), out())),
        hex(new Uint8Array(m.${decrypt}(c, given(16), given(made), given(32))))]`;
      expect(await run(name, both)).toEqual(kinds.map(() => [expected, hex(data)]));
    });

    const thumb = engine === "espruino-arm" ? [SEALS[0].with(0, "aes-ccm-thumb")] : [];
    test.for([...SEALS, ...thumb])("%s takes them", async ([name, seal, open, expected]) => {
      const both = `[hex(made = m.${seal}(c, given(12), given(32), 16, given(5))),
        hex(m.${open}(c, given(12), given(made), 16, given(5)))]`;
      expect(await run(name, both)).toEqual(kinds.map(() => [expected, hex(data)]));
    });

    test("blake2s and unpad take them", async () => {
      expect(await run("blake2s", "hex(m.blake2s(given(32)))")).toEqual(kinds.map(() => digest));
      expect(await run("aes-cbc", "hex(m.unpad(given(m.pad(given(5)))))")).toEqual(kinds.map(() => hex(aad)));
    });

    test.for(Object.entries({ marc4, ttmac }))("%s takes them", async ([name, call]) => {
      const expected = hex(call(counting(20), data));
      expect(await run(name, `hex(m.${name}(given(20), given(32)))`)).toEqual(kinds.map(() => expected));
    });
  });
}
