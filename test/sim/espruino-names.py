"""Prints, as JSON, the names that a board's firmware defines, as Espruino's own scripts work them out.

Usage: espruino-names.py SOURCE_FOLDER BOARD. Nothing is compiled, and nothing is written to the source folder.
"""
import contextlib, importlib, io, json, os, shlex, subprocess, sys, tempfile

source, name = os.path.realpath(sys.argv[1]), sys.argv[2]
sys.dont_write_bytecode = True
os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
sys.path += [source + "/scripts", source + "/boards"]

with tempfile.TemporaryDirectory() as scratch:
    show = "show:;$(info SHOWN $(WRAPPERSOURCES) $(DEFINES)\t$(JSMODULESOURCES)\t$(BLACKLIST))"
    with open(scratch + "/show.make", "w") as file:
        file.write(show + "\n")
    # Merely reading the makefiles writes to gen/ and, without DFU_UPDATE_BUILD, cleans and builds a bootloader.
    for part in ["Makefile", "make", "scripts", "boards", "src", "libs", "targets", "targetlibs"]:
        os.symlink(f"{source}/{part}", f"{scratch}/{part}")
    os.mkdir(scratch + "/gen")
    settings = ["BOARD=" + name, "RELEASE=1", "DFU_UPDATE_BUILD=1", "PYTHON=" + sys.executable]
    settings += [f"{folder}={scratch}" for folder in ["ESP_IDF_PATH", "ESP_APP_TEMPLATE_PATH", "PICO_SDK_PATH"]]
    make = ["make", "-f", "Makefile", "-f", "show.make", "show", *settings]
    output = subprocess.run(make, cwd=scratch, check=True, capture_output=True, text=True, timeout=60).stdout
arguments, scripts, blocklist = output.split("SHOWN ")[1].split("\n")[0].split("\t")

with contextlib.redirect_stdout(io.StringIO()):
    import common, pinutils
    sys.argv = ["", *[word for word in shlex.split(arguments) if word.startswith("-D") or word.endswith(".c")], "-B" + name]
    entries = common.get_jsondata(False)
    board = importlib.import_module(name)
    pins = board.get_pins()

blocked = json.load(open(blocklist)) if blocklist else []
def is_blocked(entry):
    return any(item["class"] == entry.get("class", "__") and item["name"] in ["*", entry.get("name")] for item in blocked)
entries = [entry for entry in entries if not is_blocked(entry)]

libraries = {entry["class"] for entry in entries if entry["type"] == "library"}
names = {"global": set(), "require": libraries | {os.path.basename(path.split(":")[0]).split(".")[0] for path in scripts.split()}}
for entry in entries:
    kind, owner = entry["type"], entry.get("class")
    if owner and owner not in libraries:
        names["global"].add(owner)
    if kind in ["function", "variable", "object"] and not owner:
        names["global"].add(entry["name"])
    elif kind in ["method", "property"]:
        names.setdefault(owner + ".prototype", set()).add(entry["name"])
    elif kind in ["staticmethod", "staticproperty", "function", "variable"]:
        names.setdefault(owner, set()).add(entry["name"])

# Without PIN_NAMES_DIRECT, a port has every number up to its highest.
direct = any("PIN_NAMES_DIRECT" in word for word in sys.argv)
numbers = [(pin["port"], int(pin["name"][2:])) for pin in pins]
names["pins"] = {f"{port}{each}" for port, number in numbers for each in ([number] if direct else range(number + 1))}
devices = {device: about for device, about in board.devices.items() if "novariable" not in about}
names["devices"] = {f"{device}={devices[device]['pin']}" for device in pinutils.SIMPLE_DEVICES if device in devices}
names["analog"] = {pin["name"][1:] for pin in pins if any(use.startswith("ADC") and "_IN" in use for use in pin["functions"])}
print(json.dumps({owner: sorted(members) for owner, members in names.items()}))
