import { constants, sign, verify, type KeyObject } from "node:crypto";

interface Scheme {
  keyTypes: string[];
  digest: "sha256" | null;
  padding?: number;
}

/** For each kind of key, the first that takes it is its default. ECDSA signatures are DER, as OpenSSL writes them. */
const SCHEMES = {
  ed25519: { keyTypes: ["ed25519"], digest: null },
  "ecdsa-p256": { keyTypes: ["ec"], digest: "sha256" },
  "rsa-pss": { keyTypes: ["rsa", "rsa-pss"], digest: "sha256", padding: constants.RSA_PKCS1_PSS_PADDING },
  "rsa-pkcs1": { keyTypes: ["rsa"], digest: "sha256", padding: constants.RSA_PKCS1_PADDING },
} satisfies Record<string, Scheme>;

export type Algorithm = keyof typeof SCHEMES;
export const ALGORITHMS = Object.keys(SCHEMES) as Algorithm[];

const PSS_SALT = 32;

/** The algorithms that this key can be used with. Throws if there are none. */
export function algorithmsFor({ asymmetricKeyType: type, asymmetricKeyDetails: details }: KeyObject): Algorithm[] {
  const { namedCurve, modulusLength: bits } = details ?? {};
  const found = ALGORITHMS.filter((name) => SCHEMES[name].keyTypes.includes(type!));
  if (!found.length || (namedCurve && namedCurve !== "prime256v1")) {
    throw new Error(`a signer's key is Ed25519, P-256 or RSA, not ${namedCurve ?? type}`);
  }
  if (bits && (bits < 2048 || bits > 16384)) throw new Error(`an RSA key has 2048 to 16384 bits, not ${bits}`);
  return found;
}

export function signBytes(algorithm: Algorithm, message: Uint8Array, key: KeyObject): Buffer {
  const { digest, padding }: Scheme = SCHEMES[algorithm];
  return sign(digest, message, { key, padding, saltLength: PSS_SALT });
}

/** PSS may have a salt of any length, since releases of OpenSSL differ in their default. */
export function verifyBytes(algorithm: Algorithm, message: Uint8Array, key: KeyObject, signature: Uint8Array): boolean {
  if (!algorithmsFor(key).includes(algorithm)) return false;
  const { digest, padding }: Scheme = SCHEMES[algorithm];
  // A key that is restricted to PSS may name a salt length of its own, and then takes no other.
  const saltLength = key.asymmetricKeyDetails?.saltLength === undefined ? constants.RSA_PSS_SALTLEN_AUTO : PSS_SALT;
  try {
    return verify(digest, message, { key, padding, saltLength }, signature);
  } catch {
    return false;
  }
}
