// The build replaces each file of this folder to suit the board. As they stand, they are what the type checker sees.
export { sharedTables as tables } from "../../src/aes/shared-tables.js";
