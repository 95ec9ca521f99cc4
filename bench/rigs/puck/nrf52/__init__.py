"""A Puck.js for Espruino's own image to run on: the nRF52832, and a stand-in for Nordic's SoftDevice."""
