// Where an app also uses `sensorseal/aes`, the build links the modes into the beacon's or the link's native code, and
// these tell them where that now lies. Otherwise they do nothing, and take no byte.
import type { FlatString } from "../../src/hal/espruino-native.js";

type Placed = (image: FlatString, start: number) => void;

export const advertPlaced: Placed = () => {};
export const linkPlaced: Placed = () => {};
