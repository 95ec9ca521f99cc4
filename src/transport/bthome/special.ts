// The objects that are not a plain number or an on/off state.
import { lengthOf } from "../../base/bytes.js";
import { fail } from "../../base/fail.js";
import { utf8 } from "../utf8.js";
import { described, integer, steps, type BthomeObject } from "./encoders.js";

export const BUTTON_EVENTS = [
  "none",
  "press",
  "double_press",
  "triple_press",
  "long_press",
  "long_double_press",
  "long_triple_press",
  "hold_press",
] as const;
export const DIMMER_EVENTS = ["none", "rotate_left", "rotate_right"] as const;
export const COMMANDS = ["off", "on", "toggle", "step_up", "step_down"] as const;

/** The last button event has a code out of sequence. */
export const HOLD_CODE = 0x80;

function withLength(id: number, bytes: ArrayLike<number>): BthomeObject {
  const object = integer(id, 1, bytes.length);
  for (let i = 0; i < bytes.length; i++) object.push(bytes[i]);
  return object;
}

function byte(id: number, value: number): number {
  return integer(id, 1, steps(value, 1))[1];
}

function version(id: number, count: number, value: string): BthomeObject {
  const parts = String(value).split(".");
  if (parts.length != count) fail("range", `this firmware version has ${count} parts, joined by dots`);
  return [id].concat(parts.reverse().map((part) => byte(id, part ? Number(part) : NaN)));
}

/** A button's event; "none" keeps the place of a button that was not pressed. */
export const button = /*#__PURE__*/ described(
  (event: (typeof BUTTON_EVENTS)[number]): BthomeObject =>
    integer(0x3a, 1, event == "hold_press" ? HOLD_CODE : BUTTON_EVENTS.indexOf(event)),
  { id: 0x3a, name: "button", size: 1, kind: "button" },
);

/** A command and its arguments. Only the specification has it: Home Assistant stops reading there. */
export const command = /*#__PURE__*/ described(
  (name: (typeof COMMANDS)[number], parameters: number[] = []): BthomeObject => {
    if (parameters.length > 31) fail("range", "a command takes at most 31 argument bytes");
    return [0x3b, parameters.length].concat(
      [COMMANDS.indexOf(name)].concat(parameters).map((value) => byte(0x3b, value)),
    );
  },
  { id: 0x3b, name: "command", size: { mask: 31, extra: 1 }, kind: "command" },
);

/** A dimmer's turn, of -128 to 127 steps. */
export const dimmer = /*#__PURE__*/ described(
  (event: (typeof DIMMER_EVENTS)[number], count: number): BthomeObject =>
    integer(0x3c, 1, DIMMER_EVENTS.indexOf(event)).concat(integer(0x3c, -1, steps(count, 1))[1]),
  { id: 0x3c, name: "dimmer", size: 2, kind: "dimmer" },
);

/** Seconds since 1970, UTC. */
export const timestamp = /*#__PURE__*/ described(
  (seconds: number): BthomeObject => integer(0x50, 4, steps(seconds, 1)),
  {
    id: 0x50,
    name: "timestamp",
    size: 4,
    kind: "timestamp",
  },
);

/** Text, of at most 255 bytes as UTF-8. */
export const text = /*#__PURE__*/ described((value: string): BthomeObject => withLength(0x53, utf8(value)), {
  id: 0x53,
  name: "text",
  size: { mask: 255, extra: 0 },
  kind: "text",
});

/** At most 255 bytes. */
export const raw = /*#__PURE__*/ described(
  (bytes: Uint8Array): BthomeObject => withLength(0x54, lengthOf(bytes) ? bytes : []),
  { id: 0x54, name: "raw", size: { mask: 255, extra: 0 }, kind: "raw" },
);

/** A version in four parts, such as "4.2.1.0". */
export const firmwareVersion = /*#__PURE__*/ described((value: string): BthomeObject => version(0xf1, 4, value), {
  id: 0xf1,
  name: "firmware_version",
  size: 4,
  kind: "version",
});

/** A version in three parts. */
export const firmwareVersionShort = /*#__PURE__*/ described((value: string): BthomeObject => version(0xf2, 3, value), {
  id: 0xf2,
  name: "firmware_version",
  size: 3,
  kind: "version",
});
