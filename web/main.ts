import { offerConnection } from "./board/panel.js";
import { watchSimulator } from "./simulator.js";

if (document.body.dataset.mode === "simulator") watchSimulator();
else offerConnection();
