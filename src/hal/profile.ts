/** The ways of computing AES on a board. */
export type Backend = "thumb" | "builtin" | "portable" | "fast";

/** The ways of carrying payloads. */
export type Transport = "advert" | "uart" | "ble-uart";

/** What the build and the simulator know of a board. */
export interface BoardProfile {
  /** As Espruino's `process.env.BOARD` gives it, where it has one. */
  name: string;
  title: string;
  runtime: "espruino" | "kaluma" | "avr";
  /** Espruino's variables and the bytes in each; elsewhere, bytes of RAM and 1. */
  variables: number;
  variableBytes: number;
  /** Bytes of Storage, program flash or their like, and of one erase page. */
  storage: number;
  page: number;
  /** Whether a Storage file can be read in place. */
  mapped: boolean;
  /** Which call of Espruino's built-in AES the board has. */
  builtin?: "ecb" | "ccm";
  /** The best first. */
  backends: Backend[];
  /** The default first. */
  transports: Transport[];
  /** Serial1's pins, on boards where `setup` has none by default and silently does nothing without them. */
  uartPins?: { tx: string; rx: string };
  /** Where the console is forced: nowhere, or a wired port on boards that have no button to get back in by. */
  console: string | null;
}

/** A built program and the files that go with it, ready to flash or to simulate. It holds no key. */
export interface Firmware {
  board: BoardProfile;
  transport: Transport;
  /** Absent on AVR, which has its own kernel. */
  backend?: Backend;
  /** One minified script; on AVR, the flash image as Intel HEX. */
  code: string;
  /** Further Storage files, by name. */
  files: Record<string, Uint8Array>;
  /** Which keys the program reads. */
  needs: { bindKey: boolean; linkKeys: boolean };
  /** Bytes of flash that the program and its files take. */
  size: number;
  /** Whether the program takes the console away. */
  locks_?: boolean;
  /** Whether the app uses ciphers, and neither a beacon nor a link. A signed file does not say. */
  ciphersOnly_?: boolean;
  /** For the simulator: each module that is left to the board's Storage, with the source of its copy in `modules/`. */
  stored_?: Map<string, string | undefined>;
  /** From each offset in `code` up to the next: the user's "file:line" that it came from, or "" for the library's. */
  places_?: [offset: number, place: string][];
}
