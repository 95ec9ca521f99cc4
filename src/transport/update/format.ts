// The formats of updates, which docs/update-format.md specifies.

/** The Storage file that holds both slots. It is the first file, so its 32-byte header starts a page. */
export const SLOTS_FILE = "ss.app";
export const PAGE = 4096;
const FILE_HEADER = 32;

/** What the file holds in the rest of that page. The installer's key signs version 0, and nothing else. */
export const KEY_BYTES = 32;
export const PINNED_KEY_AT = 0;
export const TARGET_AT = 32;
export const INSTALLER_KEY_AT = 60;
export const VERIFIER_AT = 92;
export const FIRST_SLOT_AT = PAGE - FILE_HEADER;

/** A slot starts with three marks. Each is a word, which counts as set once any of its bits is programmed. */
export const READY = 0;
export const TRIED = 4;
export const CONFIRMED = 8;
/** Then the code of the fault that ended its trial, and the image. */
export const CAUSE_AT = 12;
export const IMAGE_AT = 32;

/** An image is a header, code, and the signature of both. The header starts with the target: magic, board, transport. */
export const TARGET_BYTES = 28;
export const VERSION_AT = 28;
export const LENGTH_AT = 32;
export const IMAGE_HEADER = 36;
export const SIGNATURE = 64;

/** A request starts with one of these and a 24-bit offset. */
export const STATUS = 0;
export const BEGIN = 1;
export const WRITE = 2;
export const FINISH = 3;
export const REQUEST_HEADER = 4;

/** An answer starts with one of these. */
export const DONE = 0;
export const MALFORMED = 1;
export const BUSY = 2;
export const WRONG_TARGET = 3;
export const NOT_NEWER = 4;
export const TOO_LARGE = 5;
export const NOT_BEGUN = 6;
export const BAD_SIGNATURE = 7;
export const FAILED = 8;
export const MISPLACED = 9;

/** How much of the running image's signature a status gives, to tell it from another of that version. */
export const SIGNATURE_SHOWN = 8;
