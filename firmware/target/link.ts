export { runBoardLink } from "../../src/transport/link/board.js";
