/** Each is a file in commands/. Only the one that is asked for is loaded. */
export const COMMANDS = [
  "init",
  "add",
  "keygen",
  "flash",
  "listen",
  "send",
  "keys",
  "build",
  "selftest",
  "sim",
  "decode",
  "encrypt",
  "decrypt",
];
