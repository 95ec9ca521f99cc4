// The shell commands that upload a board's images.
import { CHIPS, type Arduino } from "./arduinos.js";

export interface AvrFiles {
  flash: string;
  eeprom: string;
  /** A program that writes the EEPROM image, for bootloaders that cannot. */
  provisioner: string;
}

function shellWord(word: string): string {
  return /^[\w./:\\-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function write(memory: string, file: string): string {
  return `-U ${shellWord(`${memory}:w:${file}:i`)}`;
}

/** Opens and closes the port at 1200 baud, and gives the bootloader's port time to appear. */
function touch(port: string): string {
  if (process.platform === "win32") return `mode.com ${port} baud=1200 dtr=off && sleep 2`;
  return `stty ${process.platform === "linux" ? "-F" : "-f"} ${port} 1200 hupcl && sleep 2`;
}

export function uploadCommands(arduino: Arduino, { flash, eeprom, provisioner }: AvrFiles, place = "PORT"): string {
  const avrdude = `avrdude -p ${CHIPS[arduino.chip].part}`;
  const port = shellWord(place);
  const upload = (file: string): string[] => [
    ...(arduino.touch ? [touch(port)] : []),
    `${avrdude} -c ${arduino.programmer} -P ${port} -b ${arduino.baud} -D ${write("flash", file)}`,
  ];
  return [
    "# Through the bootloader. The first program writes the EEPROM, and the second is the firmware.",
    [...upload(provisioner), "sleep 3", ...upload(flash)].join(" && "),
    ...(arduino.advice ? [`# No answer? ${arduino.advice}`] : []),
    "# Or with a programmer. Its chip erase wipes the bootloader and the EEPROM.",
    `# ${avrdude} -c usbasp ${write("flash", flash)} ${write("eeprom", eeprom)}`,
    "",
  ].join("\n");
}
