import { existsSync, readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { need } from "./needs.js";

const folder = fileURLToPath(new URL("../../../shared/vectors/", import.meta.url));

export const VECTORS = need(existsSync(folder), "the outside vectors in ../shared/vectors");
export const readVectors = (path) => readFileSync(folder + path, "utf8");
export const vectorFiles = (subfolder, pattern) =>
  existsSync(folder)
    ? readdirSync(folder + subfolder)
        .filter((name) => pattern.test(name))
        .map((name) => `${subfolder}/${name}`)
    : [];

/** The cases of a NIST response file. Each has its own fields over those of its section; FAIL and DECRYPT are true. */
export function nistCases(path) {
  const cases = [];
  let shared = {};
  for (const block of readVectors(path).split(/\r?\n\s*\n/)) {
    const fields = {};
    for (const [, name, value] of block.replace(/^#.*/gm, "").matchAll(/(\w+)(?: *= *(\w*)[^\r\n,\]]*)?/g)) {
      fields[name] = value ?? true;
    }
    if (fields.ENCRYPT) fields.DECRYPT = false;
    if ("COUNT" in fields || "Count" in fields) cases.push({ ...shared, ...fields });
    else shared = { ...shared, ...fields };
  }
  return cases;
}

/** CCM cases, with the files' "00" for nothing turned into nothing. `payload` is undefined where opening must fail. */
export const ccmCases = (path) =>
  nistCases(path).map((found) => ({
    key: found.Key,
    nonce: found.Nonce,
    aad: found.Alen === "0" ? "" : found.Adata,
    payload: found.Result === "Fail" ? undefined : found.Plen === "0" ? "" : found.Payload,
    sealed: found.CT,
    tagLength: Number(found.Tlen),
  }));
