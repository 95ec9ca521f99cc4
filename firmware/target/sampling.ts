export { sample } from "../sampling.js";
