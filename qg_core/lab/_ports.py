"""Choose the serial port, before anything is sent to it."""

import os

import serial
from serial.tools import list_ports
from tclab.tclab import arduinos

from qg_core.lab.errors import LabError

_USB = "USB VID:PID"
# The driver's last pattern matches any USB serial device. 2341 is Arduino's own vendor number.
_ARDUINOS = (*(pattern for pattern, _ in arduinos if pattern != _USB), f"{_USB}=2341")


def choose_port(wanted: str | None) -> str:
    """Return the named port, or the only one that looks like an Arduino, if it is free."""
    usb = {name: kind for name, _, kind in list_ports.comports() if kind.startswith(_USB)}
    if wanted is None:
        found = [name for name, kind in usb.items() if kind.startswith(_ARDUINOS)]
    else:
        target = os.path.realpath(wanted) if wanted.startswith("/") else wanted.upper()
        found = [name for name in usb if name in (wanted, target)]
    if len(found) > 1:
        raise LabError(f"Several boards are attached: {', '.join(found)}. Name the port to use.")
    if not found:
        others = (
            f" Other USB serial devices, which may be modems or the like: {', '.join(usb)}. "
            "If one is your board, name its port."
        )
        raise LabError(
            f"No TCLab was found{'' if wanted is None else f' on {wanted}'}. Likely causes: a "
            "loose or charge-only USB cable, a missing CH340 driver, or a notebook that runs in "
            f"the cloud and not on this computer.{others if usb else ''}"
        )
    try:
        serial.Serial(found[0], exclusive=True).close()
    except OSError as error:
        raise LabError(
            f"{found[0]} cannot be opened: {error}. Another program or notebook probably has it "
            "open; close that one. On Linux you may need to join the group 'dialout'."
        ) from error
    return str(found[0])
