"""Prints, as JSON, what Espruino's board files say.

Usage: espruino-board.py SOURCE_FOLDER BOARD...
"""
import importlib, json, sys

source, *names = sys.argv[1:]
sys.dont_write_bytecode = True
sys.path += [source + "/scripts", source + "/boards"]
boards = {name: importlib.import_module(name) for name in names}
print(json.dumps({name: {"info": board.info, "chip": board.chip} for name, board in boards.items()}))
