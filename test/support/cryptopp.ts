// The real Crypto++, where Debian installs it, behind small drivers in C++. See cryptopp.h for their side.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { need, SLOW, tool } from "./needs.js";

const SHARE = "/usr/share/crypto++";
const HERE = fileURLToPath(new URL(".", import.meta.url));

/** A driver takes seconds to compile, so its tests are slow. */
export const CRYPTOPP =
  SLOW ?? tool("g++") ?? need(existsSync("/usr/include/cryptopp/cryptlib.h"), "the package libcrypto++-dev");
export const CRYPTOPP_VECTORS = need(existsSync(join(SHARE, "TestVectors")), "the package libcrypto++-utils");

/** A published file, such as "TestVectors/rsa_pss.txt". */
export const cryptoppFile = (path) => readFileSync(join(SHARE, path), "latin1");

function compile(source) {
  const program = join(mkdtempSync(join(process.env.TEST_BUILDS ?? tmpdir(), "cryptopp-")), "driver");
  execFileSync("g++", ["-std=c++17", "-I", HERE, "-o", program, fileURLToPath(source), "-lcryptopp"]);
  return program;
}

const encode = (field) => `${Buffer.from(field instanceof Uint8Array ? field : String(field)).toString("hex")},`;

/**
 * A function that runs a list of cases through one process of the driver at this URL, which it compiles on first use.
 * A case is a list of fields: bytes, or anything else as its text. An answer is a list of fields in hex, or an Error
 * with the library's message.
 */
export function cryptoppDriver(source) {
  let program;
  return (cases) => {
    program ??= compile(source);
    const input = cases.map((fields) => `${fields.map(encode).join("")}\n`).join("");
    const lines = execFileSync(program, { input, encoding: "latin1", maxBuffer: Infinity }).split("\n").slice(0, -1);
    if (lines.length !== cases.length) throw new Error(`${lines.length} answers to ${cases.length} cases`);
    return lines.map((line) => (line.startsWith("!") ? new Error(line.slice(1)) : line.split(",").slice(0, -1)));
  };
}
