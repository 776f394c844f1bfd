"""What a room adds to a live block and to an export, beside scipy's oaconvolve.

Run it as `python benchmarks/room_speed.py`. Times are the thread's own, so that other work on
the machine counts for little.
"""

import time
from pathlib import Path

import numpy as np
from scipy.signal import oaconvolve
from threadpoolctl import threadpool_limits

from cupola import Automation, Session, Track
from cupola.arrays import keep_freed_memory
from cupola.dsp.zero_phase import FftGrid
from cupola.files.rooms.room_import import open_room
from cupola.render.mixer import BLOCK, STEP
from cupola.render.playlist.arrangement import Arrangement, Part, Region
from cupola.render.reverb.room_sends import RoomSend, send_channels
from cupola.render.reverb.rooms import RoomConvolver, design_room
from cupola.room.model import Shaping
from cupola.room.synthesis import rebuild
from cupola.session.model import RoomBus

RATE, ORDER, SOURCES, SECONDS = 48_000, 5, 16, 12
CYCLE = 32  # blocks, after which the convolver's work repeats
CHURCH = RoomBus(preset="church")


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape, np.float32)


def circling_send():
    tracks = [Track(automation=Automation(azimuth=((0, k), (60, 720)))) for k in range(SOURCES)]
    region = Region(Path(), 0, RATE, 0, 1, 0, 0, ("power", "power"))
    parts = Arrangement(RATE, tuple(Part(k, k, 1, (region,)) for k in range(SOURCES))).parts
    return RoomSend(parts, Session(rooms=(CHURCH,), tracks=tuple(tracks)), ORDER, RATE)


def live(designs):
    """Each block's share of its own length, once the room is full. Designs take turns."""
    send, room = circling_send(), RoomConvolver(ORDER, RATE, BLOCK)
    window, loads = noise(SOURCES, BLOCK + 2 * FftGrid(RATE).lookahead), []
    for index in range(SECONDS * RATE // BLOCK // CYCLE * CYCLE):
        room.set_design(designs[index // 37 % len(designs)])
        seconds = (index * BLOCK + np.arange(0, BLOCK + 1, STEP)) / RATE
        began = time.thread_time()
        room.process(send.process(window, seconds))
        loads.append((time.thread_time() - began) * RATE / BLOCK)
    return np.array(loads[len(loads) // 2 // CYCLE * CYCLE :])


def offline(block):
    room, send = RoomConvolver(ORDER, RATE, block), noise(send_channels(ORDER), block)
    room.set_design(design_room(CHURCH, ORDER, RATE, block))
    count, began = 3 * SECONDS * RATE // block, time.thread_time()
    for _ in range(count):
        room.process(send)
    return (time.thread_time() - began) * RATE / (count * block)


def peer(late):
    """One fixed source, with the whole signal in hand."""
    signal, began = noise(1, 3 * SECONDS * RATE), time.thread_time()
    for channel in late:
        oaconvolve(signal[0], channel)
    return (time.thread_time() - began) / (3 * SECONDS)


def main():
    keep_freed_memory()
    room, began = open_room("church"), time.thread_time()
    design = design_room(CHURCH, ORDER, RATE, BLOCK)
    print(f"Design: {time.thread_time() - began:.2f} s")
    late = rebuild(room, ORDER, RATE).late
    reference = peer(late)
    print(
        f"{late.shape[1] / RATE:.1f} s at order {ORDER}; oaconvolve takes {reference:.1%} of a core"
    )
    other = design_room(RoomBus(preset="church", shaping=Shaping(late_db=-1)), ORDER, RATE, BLOCK)
    for name, designs in (("Live", [design]), ("Live, under edits", [design, other])):
        cycles = live(designs).reshape(-1, CYCLE)
        best, pattern = cycles.mean(axis=1).min(), np.median(cycles, axis=0)
        print(
            f"{name}: {cycles.mean():.1%} ({cycles.mean() / reference:.1f} × oaconvolve), "
            f"{best:.1%} in the best cycle; its slowest block takes "
            f"{pattern.max() / pattern.mean():.2f} × the mean"
        )
    for block in (3584, 8192, 28_672):
        load = offline(block)
        print(f"Export, blocks of {block}: {load:.1%} ({load / reference:.1f} × oaconvolve)")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
