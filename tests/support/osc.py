"""OSC for tests. Every port is on loopback, and is one that the test was given by the system."""

import socket

from pythonosc.osc_message_builder import build_msg


def message(address, *arguments):
    return build_msg(address, list(arguments)).dgram


def bundle(*elements):
    sized = (len(element).to_bytes(4) + element for element in elements)
    return b"#bundle\0" + (1).to_bytes(8) + b"".join(sized)


def own_socket():
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    made.bind(("127.0.0.1", 0))
    made.settimeout(20)
    return made


def port_of(bound):
    return bound.getsockname()[1]
