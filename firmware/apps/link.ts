// The ready link firmware: the chip's temperature out, and one command in. Any other command is sent back as it came.
import { bthome, encodeReadings, startLink, type BthomeObject } from "../index.js";
import { chipTemperature } from "../target/runtime.js";

const READ_NOW = "114,101,97,100"; // "read"

function read(): BthomeObject[] {
  return [bthome.temperature(chipTemperature())];
}

const link = startLink({
  seconds: 30,
  read,
  onCommand: (bytes) => link.send(bytes.length == 4 && bytes.join() == READ_NOW ? encodeReadings(read()) : bytes),
});
